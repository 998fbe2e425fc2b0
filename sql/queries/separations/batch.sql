from separations
where separation_id between ? and ?
order by separation_id
