import type { IncomingMessage } from 'node:http'
import { type AddressTest, inRanges } from './addresses'
import { readClient } from './client-address'
import type { Config } from './config'
import { newId } from './ids'
import { redactSecrets } from './secrets'

export const REQUEST_ID_HEADER = 'x-request-id'

/** Takes in a UUID and nginx's `$request_id`, and nothing that a header or a log would have to escape. */
const WELL_FORMED = /^[\w.:=/+-]{8,128}$/
const ID = Symbol.for('wayleave.request id')

type Trust = Pick<Config, 'trustedProxies'>
type Request = Pick<IncomingMessage, 'headers' | 'socket'> & { [ID]?: string }

const trustTests = new WeakMap<Trust, AddressTest>()

/** A trusted proxy's id for the request, or else ours. It is made at the first call: most requests never need one. */
export function requestIdOf(request: Request, config: Trust): string {
  request[ID] ??= idFromProxy(request, config) ?? newId('req')
  return request[ID]
}

function idFromProxy(request: Request, config: Trust): string | null {
  const given = request.headers[REQUEST_ID_HEADER]
  if (typeof given !== 'string' || !WELL_FORMED.test(given) || redactSecrets(given) !== given) return null
  const isTrusted = trustTests.get(config) ?? inRanges(config.trustedProxies)
  trustTests.set(config, isTrusted)
  return readClient(request, isTrusted).isPeerTrusted ? given : null
}
