select graph, bounds.exponent, bounds.exponent_low,
    bounds.exponent_high, exponent_min, exponent_max, share_optimal, bounds.pieces, verdict,
    bounds.reason, case when sampled then 'estimated from a sample of pieces, so no proof' end as caveat
from scaling_bounds as bounds
join fit_scaling(only_orders := $orders) on order_ids = [order_id]
order by all
