// Shows the view that the address names: #/ for the overview, #/new for the form, and #/jobs/ID for a job.
import { copy } from './dom.js';
import { showJob } from './job.js';
import { showOverview } from './overview.js';
import { showSubmit } from './submit.js';

const view = document.getElementById('view');

// Aborted when the user leaves a view, which ends its polling.
let shown = new AbortController();

function open(template, show, id) {
  shown.abort();
  shown = new AbortController();
  const parts = copy(template);
  view.replaceChildren(parts.content);
  document.title = `${view.querySelector('h1').textContent} · Ddram`;
  show(parts, shown.signal, id);
}

function route() {
  const id = location.hash.match(/^#\/jobs\/(\w+)$/)?.[1];
  if (id) open('job', showJob, id);
  else if (location.hash === '#/new') open('submit', showSubmit);
  else open('overview', showOverview);
}

addEventListener('hashchange', () => {
  route();
  view.querySelector('h1').focus();
});
route();
