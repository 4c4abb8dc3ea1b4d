"""The file formats, each in a module of its own."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.formats._asc import read_asc
    from neurosculpt.io.morphologies.formats._asc_writer import asc_text
    from neurosculpt.io.morphologies.formats._foreign import FOREIGN_SUFFIXES, foreign_format
    from neurosculpt.io.morphologies.formats._morph_spines import read_h5_or_container
    from neurosculpt.io.morphologies.formats._morphio import write_h5
    from neurosculpt.io.morphologies.formats._neurolucida_xml import read_neurolucida_xml
    from neurosculpt.io.morphologies.formats._neuroml import read_neuroml
    from neurosculpt.io.morphologies.formats._snt import read_traces
    from neurosculpt.io.morphologies.formats._swc import read_swc, swc_text

export(__name__)
