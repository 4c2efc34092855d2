//! How full each resource and store is, and how many wait for it, as bars that follow the replay.

use super::html::{Section, brief, put, scrolling_table, shortened, xml};
use super::recording::lines::{LineRecord, MOST_REPLAYED};

pub(super) fn add(section: &mut Section, record: &LineRecord) {
    let lines = &record.lines.all[..record.lines.all.len().min(MOST_REPLAYED)];
    if lines.is_empty() {
        return;
    }
    let mut most = vec![[0.0f64; 4]; lines.len()];
    record
        .changes
        .iter()
        .for_each(|&(_, line, gauge, value)| most[line][gauge] = value.max(most[line][gauge]));
    // One scale for all queues, so that a longer bar is a longer queue.
    let longest = most.iter().flat_map(|most| [most[1], most[2]]).fold(1.0, f64::max);
    let has_stores = lines.iter().any(|line| !line.is_resource());
    let columns = &["in use or in stock", "waiting", "waiting to put"][..2 + usize::from(has_stores)];
    let headings: String =
        ["name"].iter().chain(columns).map(|name| format!(r#"<th scope="col">{name}</th>"#)).collect();
    let [mut table, end] = scrolling_table("Queues in the replay", "meters", &headings);
    for (index, line) in lines.iter().enumerate() {
        let means = record.meters[index].means();
        put!(table, r#"<tr data-meter="{index}"><th scope="row">{}</th>"#, xml(&shortened(&line.name, 40)));
        for (gauge, &mean) in means.iter().enumerate().take(columns.len()) {
            let full =
                if gauge == 0 { most[index][0].max(most[index][3]).max(f64::MIN_POSITIVE) } else { longest };
            let of = if gauge == 0 && means[3].is_finite() {
                format!(" of {}", brief(means[3]))
            } else {
                String::new()
            };
            let (share, mean) = ((mean / full).min(1.0), brief(mean));
            match gauge {
                2 if line.is_resource() => put!(table, "<td></td>"),
                _ => put!(
                    table,
                    r#"<td data-gauge="{gauge}" data-full="{full:e}" style="--share:{share:.3}">{mean}{of}</td>"#
                ),
            }
        }
        put!(table, "</tr>");
    }
    section.push("<h3>Queues</h3>");
    section.note("Means over the measured time. In the replay they show that moment.");
    section.push(&(table + &end));
    section.left_out(record.lines.all.len() - lines.len(), "resources and stores");
}
