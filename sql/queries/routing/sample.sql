-- One sample of queries, with all columns.
from routing_comparison where route_sample_id = ?
