//! Reading all quads of a store, also from one that cuts its answers short without saying so.

use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{QuadRef, TermRef};

use super::behaviour::{Behaviour, Digits};
use super::lookup::Dataset;
use super::results::{Client, Row};
use super::rows::Rows;
use crate::error::{Error, Result};

const HAS_BLANK: &str = "(isBlank(?s) || isBlank(?o) || (BOUND(?g) && isBlank(?g)))";

/// What a store held at one time, or a part of that.
pub(super) struct Snapshot {
    pub rows: Rows,
    pub behaviour: Behaviour,
}

impl Snapshot {
    pub fn take(client: Client<'_>, dataset: Dataset<'_>) -> Result<Self> {
        Self::take_and(client, dataset, &|_| Ok(()), Ok)
    }

    /// `check` gets the number of triples before they are read. `work` gets them while the store counts them
    /// again, and its result stands only if the number is the same.
    pub fn take_and<T>(
        client: Client<'_>,
        dataset: Dataset<'_>,
        check: &dyn Fn(usize) -> Result<()>,
        work: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let (reader, behaviour) = (Reader { client, dataset }, dataset.behaviour);
        let Some(all) = reader.select("", "") else { return work(Self::of([], behaviour)) };
        let count = client.count(&all)?;
        check(count)?;
        let rows = reader.rows(&all, count)?;
        std::thread::scope(|scope| {
            let counting = scope.spawn(|| client.count(&all));
            let result = work(Self { rows, behaviour });
            match counting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
                again if again == count => result,
                again => Err(reader.partial(format!("it counts {count} triples, and then {again}"))),
            }
        })
    }

    pub fn of(own: impl IntoIterator<Item = Row>, behaviour: Behaviour) -> Self {
        let mut rows = Rows::default();
        rows.extend(own);
        Self { rows, behaviour }
    }

    pub fn quads(&self) -> impl Iterator<Item = QuadRef<'_>> {
        self.rows.iter().map(|(quad, _)| quad)
    }

    /// Whether it has triples that every RDFS reasoner derives and nobody writes down.
    pub fn looks_inferred(&self) -> bool {
        let signs = [(rdfs::RESOURCE, rdfs::SUB_CLASS_OF), (rdf::TYPE, rdfs::SUB_PROPERTY_OF)];
        self.quads().any(|quad| {
            signs.iter().any(|&(name, link)| {
                quad.predicate == link && quad.subject == name.into() && quad.object == name.into()
            })
        })
    }

    /// Whether the store may have given this object with fewer digits than it holds.
    pub fn may_have_rounded(&self, quad: QuadRef<'_>) -> bool {
        let is_real = |datatype| [xsd::DOUBLE, xsd::FLOAT, xsd::DECIMAL].contains(&datatype);
        self.behaviour.digits == Digits::Lost
            && matches!(quad.object, TermRef::Literal(number) if is_real(number.datatype()))
    }
}

struct Reader<'a> {
    client: Client<'a>,
    dataset: Dataset<'a>,
}

impl Reader<'_> {
    /// All rows of a query for which the store counts so many, or an error.
    fn rows(&self, all: &str, count: usize) -> Result<Rows> {
        let mut rows = Rows::default();
        self.client.control.expect(count);
        let page = self.read(all, &mut rows)?;
        if page == count {
            return Ok(rows);
        } else if page > count || page < 2 {
            return Err(self.partial(format!("it counts {count} triples and gave {page}")));
        }
        rows = Rows::default();
        self.client.control.expect(count);
        self.paged(&format!("FILTER(!{HAS_BLANK})"), page, &mut rows)?;
        self.with_blank_nodes(page, &mut rows)?;
        match self.client.count(&self.select("DISTINCT", "").unwrap_or_default())? {
            distinct if distinct == rows.len() => Ok(rows),
            distinct => Err(self.partial(format!("it counts {distinct} triples and gave {}", rows.len()))),
        }
    }

    /// Gives the number of rows in the answer.
    fn read(&self, query: &str, rows: &mut Rows) -> Result<usize> {
        let (Client { endpoint, control }, mut count) = (self.client, 0);
        self.client.for_each_row(endpoint.query(query, control)?, |row| {
            count += 1;
            control.advance();
            rows.insert(row);
        })?;
        endpoint.traffic.add_triples(count);
        Ok(count)
    }

    fn partial(&self, cause: String) -> Error {
        self.client.endpoint.error(format!(
            "the store could not be read whole: {cause}; it cuts answers short or is being changed"
        ))
    }

    /// None if the graphs can hold nothing.
    fn select(&self, modifier: &str, filter: &str) -> Option<String> {
        let all = self.dataset.pattern("?s ?p ?o")?;
        Some(format!("SELECT {modifier} {} WHERE {{ {all} {filter} }}", self.dataset.columns()))
    }

    /// A label need only hold within one answer. Where it holds longer, other pages give the same rows.
    fn with_blank_nodes(&self, page: usize, rows: &mut Rows) -> Result<()> {
        let (filter, ground) = (format!("FILTER{HAS_BLANK}"), rows.len());
        self.paged(&filter, page, rows)?;
        let count = rows.len();
        if count - ground > page {
            let mut again = Rows::default();
            self.paged(&filter, page - 1, &mut again)?;
            if !again.to_set().is_subset(&rows.to_set()) {
                return Err(self.client.endpoint.error(format!(
                    "the store gives at most {page} rows at a time and renames its blank nodes in each answer, \
                     so it cannot be read whole; raise its limit"
                )));
            }
        }
        Ok(())
    }

    /// The order is set in a subquery, because Virtuoso refuses to sort far for an `OFFSET`.
    fn paged(&self, filter: &str, page: usize, rows: &mut Rows) -> Result<()> {
        let query = self.select("DISTINCT", filter).unwrap_or_default();
        let digits = if self.dataset.behaviour.digits.expression().is_some() { "?digits" } else { "" };
        let (count, earlier) = (self.client.count(&query)?, rows.len());
        for offset in (0..count).step_by(page) {
            let query = format!(
                "SELECT ?s ?p ?o ?g {digits} WHERE {{ {{ {query} ORDER BY ?g ?s ?p ?o }} }} LIMIT {page} OFFSET {offset}"
            );
            self.client.control.check()?;
            self.read(&query, rows)?;
            if rows.len() - earlier != count.min(offset + page) {
                return Err(self.partial(format!("its pages overlap or leave gaps from row {offset} on")));
            }
        }
        Ok(())
    }
}
