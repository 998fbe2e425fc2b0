select label as "Country", method as "Method",
    graphs as "Networks", exponent as "Exponent",
    exponent_low as "95% from", exponent_high as "95% to", pieces as "Pieces",
    concat_ws('; ', verdict, reason) as "Verdict"
from fit_scaling(per := 'country', only_graphs := $graphs)
