select graph as "Network", method as "Method", exponent as "Exponent",
    exponent_low as "95% from", exponent_high as "95% to", coefficient as "Coefficient",
    r2 as "R²", pieces as "Pieces", concat_ws('; ', verdict, reason) as "Verdict"
from scaling_fit
where order_id in $orders
order by graph
