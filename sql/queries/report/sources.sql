select name as graph, origin,
    case when origin = 'generate' then source else parse_filename(source) end as source,
    coalesce(attribution, 'not recorded') as attribution
from graphs
where name in $graphs
order by all
