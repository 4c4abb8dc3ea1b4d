TITLE Fast sodium current

COMMENT
The current of the action potential.

The equations are those of Mainen and Sejnowski 1996 (Nature 382:363), with the corrections that
they published in ModelDB 2488. Every rate and the conductance are multiplied by
2.3^((temperature - 23) / 10). The temperature is the mechanism's own, and not NEURON's celsius.
No ion is used, so that inserting and removing it leaves the rest of a model as it was.
ENDCOMMENT

NEURON {
    THREADSAFE
    SUFFIX neurosculpt_na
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
    gbar = 20 (pS/um2)
    e = 60 (mV)
    temperature = 37 (degC)
}

ASSIGNED {
    v (mV)
    i (mA/cm2)
    warmth
    m_steady
    m_rate (/ms)
    h_steady
    h_rate (/ms)
}

STATE {
    m
    h
}

INITIAL {
    warmth = 2.3 ^ ((temperature - 23) / 10)
    gates(v)
    m = m_steady
    h = h_steady
}

BREAKPOINT {
    SOLVE relax METHOD cnexp
    i = (1e-4) * warmth * gbar * m * m * m * h * (v - e)
}

DERIVATIVE relax {
    gates(v)
    m' = warmth * m_rate * (m_steady - m)
    h' = warmth * h_rate * (h_steady - h)
}

: Each gate's steady state, and the sum of its two rates at 23 degC.
: The table has the voltages of the published model's. Exact rates would raise the rheobase by
: about 0.5%.
PROCEDURE gates(v (mV)) {
    LOCAL opening
    TABLE m_steady, m_rate, h_steady, h_rate FROM -115 TO 105 WITH 199
    opening = 0.182 * linoid(v + 30, 9)
    m_rate = opening + 0.124 * linoid(-v - 30, 9)
    m_steady = opening / m_rate
    h_rate = 0.024 * linoid(v + 45, 5) + 0.0091 * linoid(-v - 70, 5)
    h_steady = 1 / (1 + exp((v + 60) / 6.2))
}

: u / (1 - exp(-u / k)), which is k at u = 0.
FUNCTION linoid(u (mV), k (mV)) (mV) {
    if (fabs(u / k) < 1e-6) {
        linoid = k + u / 2
    } else {
        linoid = u / (1 - exp(-u / k))
    }
}
