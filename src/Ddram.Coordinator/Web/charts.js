// The report's charts, of the runs that have finished.
import { ApiError, get } from './api.js';
import { list } from './dom.js';

/** Returns a function that shows the charts of a JobView. They are fetched again only when a run has finished. */
export function charts(parts, signal) {
  const images = new Set();
  const showCharts = list(parts.charts, 'chart', (row, chart) => {
    images.add(row.image);
    URL.revokeObjectURL(row.image.src);

    // Shown as an image, a drawing can run no script.
    row.image.src = URL.createObjectURL(new Blob([chart.svg], { type: 'image/svg+xml' }));
    row.image.alt = chart.description;
  });
  let runsShown = 0;
  signal.addEventListener('abort', () => images.forEach(image => URL.revokeObjectURL(image.src)));

  return async view => {
    const runsDone = view.status.runs.filter(run => run.isDone).length;
    if (runsDone === runsShown) return;
    try {
      const drawn = await get(`page/jobs/${view.status.id}/charts`);
      if (signal.aborted) return;
      showCharts(drawn);
      parts.distances.hidden = drawn.length === 0;
      runsShown = runsDone;
    } catch (error) {
      // The next poll tries again, and reports an outage if there is one.
      if (!(error instanceof ApiError)) throw error;
    }
  };
}
