import { type IncomingHttpHeaders, type OutgoingHttpHeaders, request } from 'node:http'
import { buffer } from 'node:stream/consumers'

export interface SendOptions {
  method?: string
  headers?: OutgoingHttpHeaders
  body?: string | Buffer
}

export interface Reply {
  status: number
  headers: IncomingHttpHeaders
  bytes: Buffer
  text: string
  json<Body = Record<string, unknown>>(): Body
}

/** Unlike `fetch`, sends `target` and Host exactly as written, follows no redirect and decodes nothing. */
export function send(port: number, target: string, { body, ...options }: SendOptions = {}): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(60_000)
    request({ host: '127.0.0.1', port, path: target, agent: false, signal, ...options }, (response) => {
      buffer(response).then((bytes) => {
        const text = bytes.toString()
        resolve({
          status: response.statusCode ?? 0,
          headers: response.headers,
          bytes,
          text,
          json: () => JSON.parse(text),
        })
      }, reject)
    })
      .on('error', reject)
      .end(body)
  })
}
