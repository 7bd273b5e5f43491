// Requests to the coordinator.
import { replaceToken, token } from './token.js';

// Relative, so that the page works under a proxy's prefix.
const API = 'api/v1/';
const GET_TIMEOUT_MS = 20_000;

export class ApiError extends Error {
  /** `status` is 0 where no answer came. `detail` is the coordinator's own explanation, if it gave one. */
  constructor(status, detail) {
    const what = status === 0 ? 'does not answer' : `answered with status ${status}`;
    super(detail ?? `The coordinator ${what}.`);
    this.status = status;
  }
}

/** Returns the answer's body as a Blob. Asks the user for the token when one is needed. */
export async function send(method, path, options = {}) {
  while (true) {
    const bearer = token();
    const { status, response } = await exchange(method, path, bearer, options);
    if (status >= 200 && status < 300) return response;
    if (status !== 401) {
      const problem = response?.type === 'application/problem+json' ? await parse(response) : null;
      throw new ApiError(status, problem?.detail);
    }

    await replaceToken(bearer);
  }
}

export const get = path => send('GET', path).then(parse);

export const post = (path, body, options) => send('POST', path, { body, ...options }).then(parse);

/** The browser fetches a signed link itself, and so streams the zip to disk. */
export async function download(id) {
  const { query } = await post(`jobs/${id}/link`);
  const link = document.createElement('a');
  link.href = `${API}jobs/${id}/result${query}`;
  link.download = '';
  link.click();
}

export async function openReport(id) {
  const path = `page/jobs/${id}/report`;
  const { query } = await post(`${path}/link`);
  window.open(API + path + query, '_blank', 'noopener');
}

const parse = blob => blob.text().then(JSON.parse);

// This uses XMLHttpRequest, since fetch does not report an upload's progress.
function exchange(method, path, bearer, { body, onProgress, signal }) {
  return new Promise(resolve => {
    const isFile = body instanceof File;
    const request = new XMLHttpRequest();
    request.open(method, API + path);
    request.responseType = 'blob';
    if (method === 'GET') request.timeout = GET_TIMEOUT_MS;
    if (bearer !== null) request.setRequestHeader('Authorization', `Bearer ${bearer}`);
    if (body) request.setRequestHeader('Content-Type', isFile ? 'application/octet-stream' : 'application/json');
    if (onProgress) request.upload.onprogress = event => onProgress(event.loaded / event.total);
    signal?.addEventListener('abort', () => request.abort());
    request.onloadend = () => resolve(request);
    request.send(isFile ? body : JSON.stringify(body));
  });
}
