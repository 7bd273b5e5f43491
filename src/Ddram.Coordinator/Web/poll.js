// Keeps a page up to date.
import { ApiError } from './api.js';
import { setText } from './dom.js';

const BUSY_MS = 1000;
const IDLE_MS = 4000;
const banner = document.getElementById('connection');

/**
 * Calls `refresh` until the signal aborts: often while it returns true, and not at all in a hidden tab.
 * An outage shows a banner, and the polling goes on.
 */
export async function poll(signal, refresh) {
  signal.addEventListener('abort', () => setText(banner, ''));
  while (!signal.aborted) {
    let isBusy = true;
    let outage = '';
    try {
      isBusy = await refresh();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      outage = `${error.message} Trying again…`;
    }

    if (!signal.aborted) setText(banner, outage);
    await new Promise(resolve => setTimeout(resolve, isBusy ? BUSY_MS : IDLE_MS));
    if (document.hidden) {
      await new Promise(resolve => document.addEventListener('visibilitychange', resolve, { once: true }));
    }
  }
}
