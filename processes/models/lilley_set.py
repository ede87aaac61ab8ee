"""The set `lilley` of asm2d_ferm: primary sludge in a mixed fermenter, at 20 °C.

flowsheet/validation/lilley_fit.py has the fit to Tables 4.1 and 5.1 of Lilley (1990), and repeats it.
"""

FITTED = {"K_H_ACID": 42.18, "K_I_pH": 0.007697, "f_PRO": 0.6298}

ASSUMED = {
    "K_X_ACID": 1500.0,  # makes hydrolysis first order in X_S, as Lilley found it, however few acidogens arrive
    "mu_ACID": 6.0,  # that of ASM2d's heterotrophs; the 2.14 of Ribes et al. would wash out of a cold one-day tank
    "f_H2": 0.05,  # a fermentation that makes mostly propionate leaves little hydrogen
    "k_gas": 20.0,  # CO2 and hydrogen bubble out of a stirred tank
    # ADM1's limits of 6 and 7 let no sour tank make methane. Lilley saw none at 9 days, but warns of it near 10.
    "pH_LL_MAC": 4.0,
    "pH_UL_MAC": 6.0,
}

LILLEY = FITTED | ASSUMED
