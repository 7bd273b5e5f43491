// A picture of each run's first samples.
import { ApiError, send } from './api.js';
import { list, setText } from './dom.js';

/**
 * Returns a function that shows the pictures of a JobView.
 * They are fetched one at a time, and again only when a run has more samples.
 */
export function gallery(parent, signal) {
  const tiles = [];
  const showTiles = list(parent, 'picture', (tile, view, index) => {
    tiles[index] = tile;
    fillTile(tile, view, index);
  });
  let isFetching = false;
  signal.addEventListener('abort', () => tiles.forEach(tile => URL.revokeObjectURL(tile.image.src)));

  return async view => {
    showTiles(view.runs.map(() => view));
    if (isFetching) return;
    isFetching = true;
    try {
      for (const tile of tiles) {
        const isOutdated = tile.count > 0 && tile.count !== tile.countShown;
        if (isOutdated && !signal.aborted) await load(tile);
      }
    } catch (error) {
      // The next poll tries again, and reports an outage if there is one.
      if (!(error instanceof ApiError)) throw error;
    } finally {
      isFetching = false;
    }
  };
}

function fillTile(tile, view, index) {
  const { name, score } = view.runs[index];
  const run = view.status.runs[index];
  const mayGetSamples = view.status.state === 'active' && !run.error;
  tile.path = `jobs/${view.status.id}/runs/${index}/grid`;
  tile.count = run.count;
  tile.image.alt = `The first samples of ${name}`;
  setText(tile.name, name);
  setText(tile.score, score);
  setText(tile.waiting, mayGetSamples ? 'Waiting for samples' : 'No samples');
}

async function load(tile) {
  // The count may grow while the picture is on its way.
  const count = tile.count;
  const png = await send('GET', tile.path);
  tile.countShown = count;
  if (png?.size > 0 && tile.image.isConnected) {
    URL.revokeObjectURL(tile.image.src);
    tile.image.src = URL.createObjectURL(png);
    tile.image.hidden = false;
    tile.waiting.hidden = true;
  }
}
