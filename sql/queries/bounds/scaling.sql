from scaling_bounds
where list_contains($orders, order_id)
order by list_position($orders, order_id)
