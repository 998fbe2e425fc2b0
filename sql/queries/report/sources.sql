select name as "Network", origin as "Made by",
    if(origin = 'ingest', parse_filename(source), source) as "Source",
    coalesce(attribution, 'not recorded') as "Attribution"
from graphs
where name in $graphs
order by name
