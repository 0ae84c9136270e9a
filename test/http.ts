import { type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'

export interface SendOptions {
  method?: string
  /** An undefined value leaves the header out. */
  headers?: OutgoingHttpHeaders
  body?: string | Buffer | Readable
  signal?: AbortSignal
}

export interface Reply {
  status: number
  headers: IncomingHttpHeaders
  bytes: Buffer
  text: string
  /** `error.code` and `error.message`, if it is one of our errors. */
  code?: string
  message?: string
  json<Body = Record<string, unknown>>(): Body
}

/** Unlike `fetch`, sends `target` and Host exactly as written, follows no redirect and decodes nothing. */
export async function send(port: number, target: string, options?: SendOptions): Promise<Reply> {
  return readReply(await open(port, target, options))
}

/** `send`, as far as the answer's headers. */
export function open(port: number, target: string, { body, headers = {}, ...options }: SendOptions = {}) {
  const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined))
  const signal = AbortSignal.timeout(60_000)
  return new Promise<IncomingMessage>((resolve, reject) => {
    const sending = request({ host: '127.0.0.1', port, path: target, agent: false, signal, headers: given, ...options })
    sending.on('response', resolve).on('error', reject)
    if (body instanceof Readable) body.pipe(sending)
    else sending.end(body)
  })
}

/** Rejects if the body is broken off. */
export async function readReply(response: IncomingMessage): Promise<Reply> {
  const bytes = await buffer(response)
  const text = bytes.toString()
  const { code, message } = text.startsWith('{"error"') ? JSON.parse(text).error : ({} as Partial<Reply>)
  return {
    status: response.statusCode ?? 0,
    headers: response.headers,
    bytes,
    text,
    code,
    message,
    json: () => JSON.parse(text),
  }
}

/** Writes `text` on a new connection, and gives all that comes back until it closes. */
export async function sendRaw(port: number, text: string): Promise<string> {
  const socket = connect(port, '127.0.0.1')
  socket.write(text, 'latin1')
  return (await buffer(socket)).toString('latin1')
}
