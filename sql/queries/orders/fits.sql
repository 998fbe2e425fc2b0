from scaling_fit
where list_contains(?, order_id)
