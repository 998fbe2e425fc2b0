create or replace view surveys as
select
    graphs.name as graph,
    graphs.graph_id,
    graphs.country,
    graphs.node_count,
    orders.order_id,
    orders.name as order_name,
    certifications.preset
from certifications
join orders using (order_id)
join graphs using (graph_id)
where graphs.origin = 'extract'
    and (graphs.parameters ->> 'junctions') = 'true'
    and (graphs.parameters ->> 'largest_component') = 'true'
    and orders.method = 'minimum'
    and orders.balance_limit = 2 / 3
    and certifications.balance_limit = 2 / 3
    and certifications.min_size <= 128
    and certifications.finished
order by graph, order_id;

comment on view surveys is 'One row is a survey: a certified order by the method minimum, at a balance of 2/3, of the junctions of a largest component. scaling_bounds has its figures.';
comment on column surveys.preset is 'The preset that it was last certified with.';
