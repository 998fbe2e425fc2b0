select order_id, estimator, exponent, exponent_low, exponent_high, coefficient, r2, pieces, verdict,
    reason
from scaling_estimators
where order_id in $orders
