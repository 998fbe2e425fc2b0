-- The chosen runs of separate, as lists by graph, algorithm, criterion and variant.
select graph_id, graph, algorithm, criterion, variant,
    list(relative_size) as relative_size, list(side_balance) as side_balance,
    list(ratio) as ratio, list(phase) as phase
from separation_runs
where list_contains($graphs, graph_id) and not pareto
    and (len($algorithms::varchar[]) = 0 or list_contains($algorithms::varchar[], algorithm))
    and ($criterion::varchar is null or criterion = $criterion::varchar)
    and ($variant::varchar is null or variant = $variant::varchar)
group by graph_id, graph, algorithm, criterion, variant
order by graph_id, algorithm, criterion, variant
