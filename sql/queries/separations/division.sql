from division_sizes
where division_id = ?
