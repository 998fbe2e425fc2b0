-- An order's measurements, its rows of piece_diameters, and the pieces that these rightly name.
select
    (select count(*) from piece_measurements where order_id = $order),
    (select count(*) from piece_diameters where order_id = $order),
    count(distinct separator_id)
from piece_diameters
semi join piece_measurements using (piece_measurement_id, order_id)
semi join separators using (order_id, separator_id)
where order_id = $order
