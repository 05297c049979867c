//! Occlusion queries.

use super::calls::Context3D;
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Kind, Request},
    },
    gles2::{
        device::{Held, vacate},
        objects::Query,
        types::{Extension, QueryParameter, QueryTarget, refusal, require},
    },
};

/// The driver always runs the exact query: it is a valid answer to the conservative one, which
/// desktop GL lacks before 4.3.
const DRIVER_TARGET: u32 = gl::ANY_SAMPLES_PASSED_EXT;

/// # Occlusion queries
///
/// These need [`Extension::OcclusionQuery`].
impl Context3D {
    /// Makes a query.
    #[doc(alias = "genQueriesEXT")]
    pub fn create_query(&self) -> Query {
        Query(self.create("create_query", Kind::Query, Some(Extension::OcclusionQuery)))
    }

    /// Deletes a query, ending it if it is active.
    #[doc(alias = "deleteQueriesEXT")]
    pub fn delete_query(&self, query: &Query) {
        self.delete("delete_query", &query.0, |state| {
            if vacate(&mut state.query, &query.0) {
                state.send(Command::EndQueryEXT(DRIVER_TARGET));
            }
        });
    }

    /// Whether this is a query of this context that has begun and has not been deleted.
    #[doc(alias = "isQueryEXT")]
    pub fn is_query(&self, query: &Query) -> bool {
        self.is_live(&query.0)
    }

    /// Starts to watch for samples that pass the depth and stencil tests.
    #[doc(alias = "beginQueryEXT")]
    pub fn begin_query(&self, target: QueryTarget, query: &Query) {
        self.call("begin_query", |state| {
            state.need(Extension::OcclusionQuery)?;
            require!(state.query.is_none(), InvalidOperation, "another query is active");
            let held = Held::checked(&query.0, state.owner_of(&query.0))?;
            let first = *held.data.borrow_mut().get_or_insert(target);
            require!(first == target, InvalidOperation, "the query is for {first}, not {target}");
            state.query = Some(held);
            state.pass(Command::BeginQueryEXT(DRIVER_TARGET, query.0.name()))
        });
    }

    /// Ends the active query.
    #[doc(alias = "endQueryEXT")]
    pub fn end_query(&self, target: QueryTarget) {
        self.call("end_query", |state| {
            let active = state.query.take_if(|query| *query.data.borrow() == Some(target));
            active.ok_or_else(|| refusal!(InvalidOperation, "no query for {target} is active"))?;
            state.pass(Command::EndQueryEXT(DRIVER_TARGET))
        });
    }

    /// The active query.
    #[doc(alias = "getQueryivEXT")]
    pub fn get_query(&self, target: QueryTarget) -> Option<Query> {
        self.call("get_query", |state| {
            state.need(Extension::OcclusionQuery)?;
            Ok(state
                .query
                .as_ref()
                .filter(|query| *query.data.borrow() == Some(target))
                .map(Query::of))
        })
    }

    /// Whether the result of an ended query is ready, or the result itself, which it waits for.
    /// While the context is lost the result is always ready, so that polling ends.
    #[doc(alias = "getQueryObjectuivEXT")]
    pub fn get_query_parameter(&self, query: &Query, name: QueryParameter) -> bool {
        let answer = self.call("get_query_parameter", |state| {
            query.0.check_usable(state.owner_of(&query.0))?;
            let is_active = state.query.as_ref().is_some_and(|active| active.is(&query.0));
            require!(
                query.0.was_bound.get() && !is_active,
                InvalidOperation,
                "the query has not ended"
            );
            Ok(state.ask(Request::Query(query.0.name(), name as u32)).word() != 0)
        });
        answer || name == QueryParameter::ResultAvailable && self.is_context_lost()
    }
}
