create or replace view graph_countries as
select
    graph_id,
    first_value(country) over (partition by coalesce(country_code, country) order by graph_id)
        as country,
    country_code
from graphs
left join country_codes on spelling = lower(trim(country));

comment on view graph_countries is 'One row is a graph, with the country that it is pooled under.';
comment on column graph_countries.country is 'The country as its oldest graph spells it. A label that is no ISO 3166 country stays as it is.';
comment on column graph_countries.country_code is 'The ISO 3166-1 alpha-2 code; NULL for any other label.';
