-- The bound on a graph's search spaces, as sample-routes prints it.
select
    order_name as "order", coefficient, exponent, balance, bound, avg_search_nodes, height, reason
from search_space_bound
where graph = ?
