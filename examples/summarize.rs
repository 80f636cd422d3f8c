//! A school trains 12 peer educators. Who should they be, so that most pupils know one and girls and boys
//! both have their share, and by what rules can the choice be defended?

use equigraph::generate::{Family, Generator};
use equigraph::summarize::Options;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let school = Generator::new(Family::Contacts).edges(600).graph();
    let options = Options::new("gender").bounds("F", 5..=7).bounds("M", 5..=7).size(12).explain("p1");
    let outcome = school.solve(&options)?;
    school.verify(&options, &outcome)?;
    let summary = outcome.into_solution()?;

    println!("{} of {} pupils are in contact with someone on the shortlist.", summary.utility, school.node_count());
    println!("No fair shortlist reaches more than {}.", summary.upper_bound);
    for (name, group) in &summary.groups {
        println!("{name}: {} chosen and {} reached, of {}", group.selected, group.reached.unwrap_or(0), group.size);
    }
    for pattern in &summary.patterns {
        println!("{}: {}", pattern.rule, pattern.matches.join(", "));
    }
    if let Some(explanation) = &summary.explanation {
        println!("{}", explanation.text);
    }
    Ok(())
}
