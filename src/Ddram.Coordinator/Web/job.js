// One job's page.
import { download, get, openReport, post } from './api.js';
import { charts } from './charts.js';
import { announce, list, localTime, setBadge, setText } from './dom.js';
import { gallery } from './gallery.js';
import { poll } from './poll.js';
import { runTable } from './runs.js';

export function showJob(parts, signal, id) {
  const showFacts = list(parts.facts, 'fact', fillFact);
  const showFailures = list(parts.failures, 'failure', fillFact);
  const showRuns = runTable(parts);
  const showPictures = gallery(parts.gallery, signal);
  const showCharts = charts(parts, signal);
  let isGone = false;

  /** Returns whether the job is still active. */
  async function refresh() {
    let view;
    try {
      view = await get(`page/jobs/${id}`);
    } catch (error) {
      if (error.status !== 404) throw error;
      isGone = true;
      showGone(parts, id);
      return false;
    }

    if (signal.aborted) return false;
    if (isGone) setText(parts.refusal, '');
    isGone = false;
    document.title = view.title;
    announce(view.announcement);
    showState(parts, view.status);
    setText(parts.models, view.models);
    showFacts(view.facts);
    showFailures(view.failures);
    showRuns(view);
    if (view.status.makesImages) showPictures(view);
    await showCharts(view);
    return view.status.state === 'active';
  }

  async function showingRefusal(action) {
    setText(parts.refusal, '');
    await action().catch(error => setText(parts.refusal, error.message));
  }

  parts.cancel.onclick = () => showingRefusal(() => post(`jobs/${id}/cancel`).then(refresh));
  parts.download.onclick = () => showingRefusal(() => download(id));
  parts.report.onclick = () => showingRefusal(() => openReport(id));
  poll(signal, refresh);
}

function fillFact(row, fact) {
  setText(row.name, fact.name);
  setText(row.value, fact.value);
}

function showState(parts, job) {
  const isActive = job.state === 'active';
  setText(parts.name, job.name);
  setBadge(parts.state, job.state);
  setText(parts.origin, `${job.id} · ${localTime(job.submittedAt)}`);
  setText(parts.trouble, isActive && job.trouble ? `Held up, and trying again: ${job.trouble}` : '');
  setText(parts.download, job.state === 'done' ? 'Download' : 'Download finished runs');

  // Hiding the button that has the focus would leave a keyboard's user nowhere.
  if (!isActive && document.activeElement === parts.cancel) parts.name.focus();
  parts.cancel.hidden = !isActive;
  parts.bar.hidden = !isActive;
  parts.bar.value = job.progress;
  parts.download.hidden = !job.runs.some(run => run.isDone);
  parts.report.hidden = parts.download.hidden;
  parts.resume.hidden = job.state !== 'cancelled';
  parts.pictures.hidden = !job.makesImages;
  parts.body.hidden = false;
}

function showGone(parts, id) {
  setText(parts.refusal, `There is no job ${id}. It may have been deleted.`);
  setBadge(parts.state, '');
  for (const part of [parts.body, parts.cancel, parts.report, parts.download]) part.hidden = true;
}
