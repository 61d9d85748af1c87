//! The slices. None of them names the root.

use crate::api::{Api, Article};
use slice_runtime::effects::{Status, ThunkContext, ThunkMeta};
use slice_runtime::{AnyThunk, RequestId, slice};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Auth {
    user: Option<String>,
}

#[slice]
impl Auth {
    /// Logs in, and loads that user's feed. If either step fails, this thunk fails with its error.
    #[slice(thunk, concurrency = "latest", abort_on = AuthAction::LoggedOut)]
    pub async fn enter(
        this: ThunkContext<Self>,
        articles: ThunkContext<Articles>,
        name: &str,
    ) -> Result<(), String> {
        this.call(AuthAction::log_in(name)).await?;
        articles.call(ArticlesAction::load()).await?;
        Ok(())
    }

    #[slice(thunk)]
    pub async fn log_in(#[slice(provided)] api: Api, name: &str) -> Result<String, String> {
        api.log_in(name).await
    }

    pub fn logged_out(&mut self) {
        self.user = None;
    }

    #[on(AuthAction::LogInFulfilled { value, .. })]
    fn remember(&mut self, value: &str) {
        self.user = Some(value.into());
    }

    pub fn name(&self) -> String {
        self.user.clone().unwrap_or_default()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Articles {
    feed: Status<Vec<Article>, String>,
}

#[slice]
impl Articles {
    #[slice(thunk, concurrency = "latest", condition = may_ask, abort_on = AuthAction::LoggedOut)]
    pub async fn load(
        auth: ThunkContext<Auth>,
        #[slice(provided)] api: Api,
    ) -> Result<Vec<Article>, String> {
        api.feed(&auth.select(Auth::name)).await
    }

    #[slice(thunk, condition = may_ask, abort_on = AuthAction::LoggedOut)]
    pub async fn favourite(#[slice(provided)] api: Api, article: usize) -> Result<(), String> {
        api.favourite(article).await
    }

    fn may_ask(&self, auth: &Auth) -> bool {
        auth.user.is_some()
    }

    #[on(thunk = ArticlesAction::load)]
    fn track(&mut self, status: Status<Vec<Article>, String>) {
        self.feed = status;
    }

    /// The star shows at once, and goes if the server says no.
    #[on(thunk = ArticlesAction::favourite)]
    fn star(&mut self, status: Status<(), String>, meta: &ThunkMeta<usize>) {
        if let Status::Ready(feed) = &mut self.feed
            && let Some(article) = feed.get_mut(*meta.args())
        {
            article.is_favourite = matches!(status, Status::Loading | Status::Ready(()));
        }
    }

    #[on(AuthAction::LoggedOut)]
    fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn list(&self) -> &[Article] {
        self.feed.value().map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comments(Vec<(RequestId, String)>);

#[slice]
impl Comments {
    #[slice(thunk, abort_on = AuthAction::LoggedOut)]
    pub async fn post(
        #[slice(provided)] api: Api,
        #[slice(select = Auth::name)] _author: String,
        text: &str,
    ) -> Result<(), String> {
        api.comment(text).await
    }

    #[on(CommentsAction::PostPending { meta })]
    fn show(&mut self, meta: &ThunkMeta<(String, String)>) {
        let (author, text) = meta.args();
        self.0.push((meta.request_id().clone(), format!("{author}: {text}")));
    }

    #[on(CommentsAction::PostRejected { meta, .. })]
    fn withdraw(&mut self, meta: &ThunkMeta<(String, String)>) {
        self.0.retain(|(id, _)| id != meta.request_id());
    }

    #[on(AuthAction::LoggedOut)]
    fn forget(&mut self) {
        self.0.clear();
    }

    pub fn lines(&self) -> Vec<String> {
        self.0.iter().map(|(_, line)| line.clone()).collect()
    }
}

/// The spinner and the error toast, for every thunk in the app.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Activity {
    open: u32,
    toast: Option<String>,
}

#[slice]
impl Activity {
    #[on(stage @ (AnyThunk::Pending { .. } | AnyThunk::Fulfilled { .. } | AnyThunk::Failed { .. } | AnyThunk::Aborted { .. }))]
    fn count(&mut self, stage: &AnyThunk) {
        self.open = if stage.is_end() { self.open - 1 } else { self.open + 1 };
    }

    #[on(AnyThunk::Failed { message, .. })]
    fn warn(&mut self, message: &str) {
        self.toast = Some(message.into());
    }

    #[on(AuthAction::LoggedOut)]
    fn forget(&mut self) {
        self.toast = None;
    }

    pub fn is_busy(&self) -> bool {
        self.open > 0
    }

    pub fn toast(&self) -> Option<&str> {
        self.toast.as_deref()
    }
}
