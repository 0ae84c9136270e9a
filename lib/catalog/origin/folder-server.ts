import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { stat } from 'node:fs/promises'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { relative, sep } from 'node:path'
import { findFolder, findWithin } from '@/lib/licensing/content-folder'
import { ORIGIN_SECRET_HEADER } from '@/lib/licensing/origins'

export interface FolderServer {
  url: string
  /** What a request must send as the shared secret. It also picks the folder. */
  secretFor(folder: string): string
  close(): void
}

/** Serves folders of CONTENT_DIR on a free loopback port. Other programs can reach that port, so it takes a secret. */
export async function startFolderServer(contentDir: string | null): Promise<FolderServer> {
  const secrets = new Map<string, string>()
  const folders = new Map<string, string>()
  const server = createServer((request, response) => {
    const folder = folders.get(String(request.headers[ORIGIN_SECRET_HEADER]))
    if (folder === undefined) return answerPlainly(response, 403, 'Ask the gateway.')
    serve(contentDir, folder, request, response).catch(() => response.destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    secretFor(folder) {
      const secret = secrets.get(folder) ?? randomBytes(24).toString('hex')
      secrets.set(folder, secret)
      folders.set(secret, folder)
      return secret
    },
    close: () => server.close().closeAllConnections(),
  }
}

async function serve(
  contentDir: string | null,
  folder: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return answerPlainly(response, 405, 'Files can only be read.', { allow: 'GET, HEAD' })
  }
  const root = await findFolder(contentDir, folder)
  if ('problem' in root) return answerPlainly(response, 503, "The site's files cannot be read right now.")
  const [path = ''] = (request.url ?? '').split('?', 1)
  const names = namesIn(path)
  const file = names && (await findFile(root.path, path.endsWith('/') ? [...names, 'index.html'] : names))
  if (file) return sendFile(request, response, root.path, file)

  const hasIndex = names && !path.endsWith('/') && (await findFile(root.path, [...names, 'index.html']))
  if (hasIndex)
    return answerPlainly(response, 301, 'Moved.', { location: `/${names.map(encodeURIComponent).join('/')}/` })
  // A list of a folder would name files that a license may not cover.
  answerPlainly(response, 404, 'There is no such file.')
}

function namesIn(path: string): string[] | null {
  try {
    return Buffer.from(path, 'latin1').toString().split('/').filter(Boolean).map(decodeURIComponent)
  } catch {
    return null
  }
}

/** Only a plain file: reading a pipe or a device would never end. */
async function findFile(root: string, names: string[]): Promise<string | null> {
  const path = await findWithin(root, names)
  return path !== null && (await stat(path).catch(() => null))?.isFile() ? path : null
}

async function sendFile(request: IncomingMessage, response: ServerResponse, root: string, file: string): Promise<void> {
  const { default: send } = await import('send')
  const path = relative(root, file).split(sep).map(encodeURIComponent).join('/')
  response.setHeader('x-content-type-options', 'nosniff')
  send(request, `/${path}`, { root, dotfiles: 'allow', index: false }).pipe(response)
}

function answerPlainly(
  response: ServerResponse,
  status: number,
  text: string,
  headers: Record<string, string> = {},
): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers }).end(`${text}\n`)
}
