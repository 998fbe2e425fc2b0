alter table graphs add column shape_points bigint;
alter table graphs add column display_label varchar;
comment on column graphs.shape_points is 'The number of nodes with exactly two neighbours.';
comment on column graphs.display_label is 'What figures and reports call the graph; NULL for its name.';

update graphs set shape_points = (
    select count(*)
    from (
        select node
        from (select unnest([u, v]) as node from edges where edges.graph_id = graphs.graph_id)
        group by node
        having count(*) = 2
    )
);

create table country_codes (
    spelling varchar not null,
    country_code varchar not null
);
comment on table country_codes is 'One row is a way to write a country of ISO 3166-1; see graph_countries.';
comment on column country_codes.spelling is 'A code or an English name, in lower case.';
comment on column country_codes.country_code is 'The country''s alpha-2 code.';
