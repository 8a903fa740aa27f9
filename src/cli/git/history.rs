//! git tells a diff driver the two contents of a file, but not the revisions that they come from.
//! Includes have to be read from somewhere, so this finds the latest pair of revisions that fits.

use super::{Repository, Revision};

/// One side of a change, as git hands it to a driver.
#[derive(Clone, Copy)]
pub struct Version<'a> {
    /// From the top of the repository.
    pub path: &'a str,
    /// Of the content. It is all zeros for a file in the working tree.
    pub hash: &'a str,
}

impl Version<'_> {
    pub fn is_in_working_tree(self) -> bool {
        self.hash.bytes().all(|digit| digit == b'0')
    }
}

impl Repository {
    /// The revisions before and after a change. A side is `None` if no revision holds its content.
    pub fn revisions_around(&self, old: Version, new: Version) -> [Option<Revision>; 2] {
        let head = self.commit("HEAD").ok();
        let after = if new.is_in_working_tree() {
            Some(Revision::WorkingTree)
        } else if self.holds(&Revision::Index, new) && !head.as_ref().is_some_and(|head| self.holds(head, new)) {
            Some(Revision::Index)
        } else {
            // Of the commits that brought the new content, one that replaced the old content fits best.
            let mut arrivals = self.commits_touching(new);
            arrivals.retain(|line| self.holds(&line[0], new));
            let exact = arrivals.iter().find(|line| line[1..].iter().any(|parent| self.holds(parent, old)));
            exact.or(arrivals.first()).map(|line| line[0].clone()).or(head.clone().filter(|head| self.holds(head, new)))
        };
        if old.is_in_working_tree() {
            return [Some(Revision::WorkingTree), after];
        }
        let nearest = match &after {
            Some(Revision::WorkingTree) => Some(Revision::Index),
            Some(Revision::Commit(hash)) => self.commit(&format!("{hash}^")).ok(),
            _ => None,
        };
        let holding = |revision: &Revision| self.holds(revision, old);
        let before = nearest
            .into_iter()
            .chain(head)
            .find(holding)
            .or_else(|| self.commits_touching(old).into_iter().flatten().chain([Revision::Index]).find(holding));
        [before, after]
    }

    fn holds(&self, revision: &Revision, version: Version) -> bool {
        self.resolve(&revision.object(version.path)).is_some_and(|hash| hash == version.hash)
    }

    /// The commits that brought or replaced a content, latest first, each followed by its parents.
    fn commits_touching(&self, version: Version) -> Vec<Vec<Revision>> {
        let wanted = format!("--find-object={}", version.hash);
        let log =
            ["--literal-pathspecs", "log", "--all", "--no-patch", "--no-show-signature", "--format=%H %P", &wanted];
        let lines = self.text(log.into_iter().chain(["--", version.path])).unwrap_or_default();
        let commits =
            |line: &str| line.split_whitespace().map(|hash| Revision::Commit(hash.into())).collect::<Vec<_>>();
        lines.lines().map(commits).filter(|line| !line.is_empty()).collect()
    }
}
