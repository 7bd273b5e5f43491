// The table of a job's runs and their scores.
import { list, setText } from './dom.js';

const FIRST_COLUMNS = [{ heading: 'Run' }, { heading: 'NFE' }, { heading: 'Samples' }];

/** Returns a function that fills the table from a JobView. */
export function runTable(parts) {
  const showColumns = list(parts.columns, 'column', fillHeading);
  const showRows = list(parts.runs, 'run-row', fillRun);
  return view => {
    showColumns([...FIRST_COLUMNS, ...view.columns]);
    showRows(view.runs.map(() => view));
    setText(parts.notes, view.notes.join('\n'));
  };
}

function fillHeading(cell, column) {
  setText(cell.name, column.heading);
  setText(cell.detail, column.source ?? '');
}

function fillRun(row, view, index) {
  const text = view.runs[index];
  const run = view.status.runs[index];
  const isOpen = !run.isDone && !run.error;
  setText(row.name, text.name);
  setText(row.nfe, text.nfe);
  setText(row.count, text.samples);
  row.count.classList.toggle('failed', Boolean(run.error));
  row.count.classList.toggle('hint', isOpen);

  const isUnderWay = isOpen && view.status.state === 'active' && run.count > 0;
  row.bar.hidden = !isUnderWay;
  row.bar.value = run.count / view.status.seedCount;
  row.showScores ??= list(row.root, 'score', fillScore);
  row.showScores(view.columns.map(column => column.cells[index]));
}

function fillScore(cell, score) {
  setText(cell.value, score.value);
  setText(cell.error, score.error);
}
