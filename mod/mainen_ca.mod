TITLE Calcium current, and the potassium current that calcium opens

COMMENT
A high-threshold calcium current (gbar) fills a thin shell under the membrane. The calcium there
opens a potassium conductance (gkca), and decays at a rate that has no temperature factor.

The equations are those of Mainen and Sejnowski 1996 (Nature 382:363), with the corrections that
they published in ModelDB 2488. Every rate and the conductance are multiplied by
2.3^((temperature - 23) / 10). The temperature is the mechanism's own, and not NEURON's celsius.
No ion is used, so that inserting and removing it leaves the rest of a model as it was.
ENDCOMMENT

NEURON {
    THREADSAFE
    SUFFIX neurosculpt_ca
    NONSPECIFIC_CURRENT i
    RANGE gbar, e, gkca, e_kca, depth, decay, resting, i_calcium, temperature, warmth
}

UNITS {
    (mV) = (millivolt)
    (mA) = (milliamp)
    (pS) = (picosiemens)
    (um) = (micron)
    (mM) = (milli/liter)
    FARADAY = (faraday) (coulomb)
}

PARAMETER {
    gbar = 0.3 (pS/um2)
    e = 140 (mV)
    gkca = 3 (pS/um2)
    e_kca = -90 (mV)
    depth = 0.1 (um)
    decay = 200 (ms)
    resting = 1e-4 (mM)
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
    i_calcium (mA/cm2)
}

STATE {
    m
    h
    calcium (mM)
    n
}

INITIAL {
    warmth = 2.3 ^ ((temperature - 23) / 10)
    gates(v)
    m = m_steady
    h = h_steady
    calcium = resting
    n = 0.01 * calcium / (0.01 * calcium + 0.02)
}

BREAKPOINT {
    SOLVE relax METHOD cnexp
    i_calcium = (1e-4) * warmth * gbar * m * m * h * (v - e)
    i = i_calcium + (1e-4) * warmth * gkca * n * (v - e_kca)
}

DERIVATIVE relax {
    gates(v)
    m' = warmth * m_rate * (m_steady - m)
    h' = warmth * h_rate * (h_steady - h)
    calcium' = inflow(i_calcium) + (resting - calcium) / decay
    n' = warmth * (0.01 * calcium * (1 - n) - 0.02 * n)
}

: Each gate's steady state, and the sum of its two rates at 23 degC.
: The table has the voltages of the published model's. Exact rates would raise the rheobase by
: about 0.5%.
PROCEDURE gates(v (mV)) {
    LOCAL opening
    TABLE m_steady, m_rate, h_steady, h_rate FROM -120 TO 100 WITH 199
    opening = 0.055 * linoid(v + 27, 3.8)
    m_rate = opening + 0.94 * exp((-75 - v) / 17)
    m_steady = opening / m_rate
    opening = 0.000457 * exp((-13 - v) / 50)
    h_rate = opening + 0.0065 / (exp((-v - 15) / 28) + 1)
    h_steady = opening / h_rate
}

: Only inward current brings calcium.
FUNCTION inflow(current (mA/cm2)) (mM/ms) {
    inflow = 0
    if (current < 0) {
        inflow = -(10000) * current / (2 * FARADAY * depth)
    }
}

: u / (1 - exp(-u / k)), which is k at u = 0.
FUNCTION linoid(u (mV), k (mV)) (mV) {
    if (fabs(u / k) < 1e-6) {
        linoid = k + u / 2
    } else {
        linoid = u / (1 - exp(-u / k))
    }
}
