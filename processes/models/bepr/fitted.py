"""The constants of `bepr` that were fitted here, each with its data. `flowsheet validate` says how well they do."""

FITTED = {
    "k_PP": 0.25,  # to the phosphorus removed in the 13 periods of de Haas et al. (2001); Meijer (2004) has 0.1
    "k_XF": 0.282,  # to the acids made in the 27 tanks of Lilley (1990)
    "theta_warm": 1.15,  # to the filtered COD in four tanks of Eastman and Ferguson (1981), at 35 °C; at its bound
}
