TITLE Slow potassium current

COMMENT
The M current, which does not inactivate.

The equations are those of Mainen and Sejnowski 1996 (Nature 382:363), with the corrections that
they published in ModelDB 2488. Every rate and the conductance are multiplied by
2.3^((temperature - 23) / 10). The temperature is the mechanism's own, and not NEURON's celsius.
No ion is used, so that inserting and removing it leaves the rest of a model as it was.
ENDCOMMENT

NEURON {
    THREADSAFE
    SUFFIX neurosculpt_km
    NONSPECIFIC_CURRENT i
    RANGE gbar, e, temperature, warmth
}

UNITS {
    (mV) = (millivolt)
    (mA) = (milliamp)
    (pS) = (picosiemens)
    (um) = (micron)
}

PARAMETER {
    gbar = 0.1 (pS/um2)
    e = -90 (mV)
    temperature = 37 (degC)
}

ASSIGNED {
    v (mV)
    i (mA/cm2)
    warmth
    n_steady
    n_rate (/ms)
}

STATE {
    n
}

INITIAL {
    warmth = 2.3 ^ ((temperature - 23) / 10)
    gates(v)
    n = n_steady
}

BREAKPOINT {
    SOLVE relax METHOD cnexp
    i = (1e-4) * warmth * gbar * n * (v - e)
}

DERIVATIVE relax {
    gates(v)
    n' = warmth * n_rate * (n_steady - n)
}

: Each gate's steady state, and the sum of its two rates at 23 degC.
: The table has the voltages of the published model's. Exact rates would raise the rheobase by
: about 0.5%.
PROCEDURE gates(v (mV)) {
    LOCAL opening
    TABLE n_steady, n_rate FROM -120 TO 100 WITH 199
    opening = 0.001 * linoid(v + 30, 9)
    n_rate = opening + 0.001 * linoid(-v - 30, 9)
    n_steady = opening / n_rate
}

: u / (1 - exp(-u / k)), which is k at u = 0.
FUNCTION linoid(u (mV), k (mV)) (mV) {
    if (fabs(u / k) < 1e-6) {
        linoid = k + u / 2
    } else {
        linoid = u / (1 - exp(-u / k))
    }
}
