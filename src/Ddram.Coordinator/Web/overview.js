// The front page: every job, and the workers.
import { get } from './api.js';
import { list, localTime, setBadge, setText } from './dom.js';
import { poll } from './poll.js';

export function showOverview(parts, signal) {
  const showJobs = list(parts.jobs, 'job-row', fillJob, job => job.id);
  const showWorkers = list(parts.workers, 'worker-row', fillWorker);
  poll(signal, async () => {
    const { jobs, workers, backlog } = await get('page/overview');
    showJobs(jobs);
    showWorkers(workers);
    parts.noJobs.hidden = jobs.length > 0;
    parts.noWorkers.hidden = workers.length > 0;
    setText(parts.backlog, backlog);
    return jobs.some(job => job.state === 'active');
  });
}

function fillJob(row, job) {
  row.name.href = `#/jobs/${job.id}`;
  setText(row.name, job.name);
  setText(row.size, `${job.size} · ${localTime(job.submittedAt)}`);
  setBadge(row.state, job.state);
  row.active.hidden = job.state !== 'active';
  row.bar.value = job.progress;
  setText(row.pace, job.pace);
}

function fillWorker(row, worker) {
  setText(row.name, worker.name);
  setText(row.device, worker.device);
  setBadge(row.state, worker.state);
}
