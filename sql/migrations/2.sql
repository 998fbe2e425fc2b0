-- Proven bounds.
create table certifications (
    certification_id integer primary key,
    order_id integer not null,
    balance_limit double not null,
    min_size integer not null,
    preset varchar not null,
    piece_count integer not null,
    finished boolean not null,
    seconds double not null,
    parameters json not null,
    seed bigint not null,
    roadsep_version varchar not null,
    created_at timestamp not null
);
comment on table certifications is 'One row is an order whose pieces certify has bounded. An order has at most one; further runs add to it.';
comment on column certifications.certification_id is 'The number that other tables know the certification by.';
comment on column certifications.balance_limit is 'The largest share of a piece that either side of a separator may hold. All its bounds are for this balance.';
comment on column certifications.min_size is 'The number of nodes from which pieces are bounded.';
comment on column certifications.preset is 'fast, default or strong, in the latest run.';
comment on column certifications.piece_count is 'The number of its rows in separator_bounds.';
comment on column certifications.finished is 'False if the latest run was interrupted; running it again resumes it.';
comment on column certifications.seconds is 'Wall time of all its runs together.';
comment on column certifications.parameters is 'The options of the latest run, as JSON.';

create table separator_bounds (
    order_id integer not null,
    separator_id integer not null,
    lower_bound integer not null,
    upper_bound integer not null,
    preset varchar not null,
    checksum varchar not null
);
comment on table separator_bounds is 'One row is a piece with bounds on its smallest balanced separator. The balance is in certifications, and the piece in separators.';
comment on column separator_bounds.lower_bound is 'Proven: no balanced separator of the piece has fewer nodes.';
comment on column separator_bounds.upper_bound is 'The size of the smallest balanced separator found, which bound_nodes holds. It is optimal if it equals lower_bound.';
comment on column separator_bounds.preset is 'The strongest preset that has worked on the piece.';
comment on column separator_bounds.checksum is 'Seals the bounds with their balance and separator, since the proof itself is not stored.';

create table bound_nodes (
    order_id integer not null,
    separator_id integer not null,
    node integer not null
);
comment on table bound_nodes is 'One row is a node of the separator that attains a piece''s upper_bound. It need not be the order''s own cut.';

alter table separations add column lower_bound integer;
comment on column separations.lower_bound is 'Proven: no separator of the graph within balance_limit has fewer nodes. NULL unless the run was certified.';

alter table study_tasks add column certification_id integer;
comment on column study_tasks.certification_id is 'What a certify task makes; see certifications.';

comment on column orders.preset is 'fast, default or strong, for the methods flow and minimum.';
comment on column separations.preset is 'fast, default or strong, for flow and minimum.';
comment on column separations.raw_separator_size is 'The number of nodes in the separator before post-processing, and before certifying improved it.';
comment on column divisions.algorithm is 'The algorithm that split the regions.';

-- Display labels, shape points and countries.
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

-- Diameters of pieces.
create table piece_measurements (
    piece_measurement_id integer primary key,
    order_id integer not null,
    parameters json not null,
    roadsep_version varchar not null,
    created_at timestamp not null
);
comment on table piece_measurements is 'One row says that the pieces of an order were measured; see piece_diameters. An order has at most one.';
comment on column piece_measurements.piece_measurement_id is 'The number of the measurement.';

create table piece_diameters (
    piece_measurement_id integer not null,
    order_id integer not null,
    separator_id integer not null,
    hop_diameter integer not null,
    hop_diameter_at_most integer not null,
    diameter_start integer not null
);
comment on table piece_diameters is 'One row is a piece of a measured order, with bounds on its hop diameter. The piece includes its separator, and paths stay inside it.';
comment on column piece_diameters.piece_measurement_id is 'The measurement; see piece_measurements.';
comment on column piece_diameters.hop_diameter is 'The most edges found on a shortest path in the piece: its diameter if hop_diameter_at_most is equal, and else a lower bound.';
comment on column piece_diameters.hop_diameter_at_most is 'An upper bound on the diameter.';
comment on column piece_diameters.diameter_start is 'A node at which a shortest path of hop_diameter edges starts.';

create table cut_bounds (
    order_id integer not null,
    separator_id integer not null,
    lower_bound integer not null
);
comment on table cut_bounds is 'One row is what the method minimum proved of a piece while cutting it. certify takes it over into separator_bounds, and does not prove it again.';
comment on column cut_bounds.lower_bound is 'No separator of the piece within the order''s balance_limit has fewer nodes. The order''s checksum covers it.';
