select graph, fit.exponent, fit.exponent_low, fit.exponent_high, exponent_min, exponent_max,
    share_optimal, fit.pieces, verdict, fit.reason,
    case when sampled then 'the bounds are estimated from a sample of pieces, not proven' end as caveat
from scaling_bounds
join fit_scaling(only_orders := $orders) as fit on order_ids = [order_id]
order by graph, order_id
