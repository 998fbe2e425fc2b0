with
division as (from divisions where division_id = $division),
members as (select region, node, boundary from region_nodes where division_id = $division),
held as (select region, u, v from region_edges where division_id = $division),
graph_edges as (select u, v from edges where graph_id = $graph),
graph_nodes as (select node from nodes where graph_id = $graph),
ends as (select region, u as node from held union select region, v from held),
expected as (
    from ends
    union all
    select min(region), node
    from graph_nodes anti join ends using (node) left join members using (node)
    group by node
),
flagged as (select region, node, count(*) over (partition by node) > 1 as boundary from expected),
stated as (
    select region, region_size, region_edge_count, boundary_size
    from regions where division_id = $division
),
counted as (
    select region, region_size, coalesce(edge_count, 0), boundary_size
    from (
        select region, count(*) as region_size, count_if(boundary) as boundary_size
        from members group by region
    )
    left join (select region, count(*) as edge_count from held group by region) using (region)
)

select 'the regions do not hold each edge once'
where exists (select u, v from held except all from graph_edges)
    or exists (from graph_edges except all select u, v from held)
union all
select 'region_nodes does not list the nodes and the boundary that the edges give'
where exists (from members except all from flagged) or exists (from flagged except all from members)
union all
select 'the sizes in regions are not those of the regions'
where exists (from stated except all from counted) or exists (from counted except all from stated)
union all
select 'a region exceeds max_size or max_boundary'
where exists (from counted, division where region_size > max_size or boundary_size > max_boundary)
