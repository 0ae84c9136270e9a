import type { Gate } from '../model'
import { type Answer, refusalAnswer } from '../refusal'
import { seal, unseal } from '../seal'

// auth_request drops an answer's body and headers, and turns any status but 401 and 403 into 500. So nginx is handed
// a refusal as a parcel in one header of a 401, and brings it back from its error_page to have it unpacked.

export const PARCEL_HEADER = 'x-wayleave-refusal'
const PURPOSE = 'forward auth refusal'
const NO_BYTES = Buffer.alloc(0)

type Parcel = [status: number, headers: string[], body: string]

/** With no body nginx keeps the connection, and X-Accel-Expires keeps it out of any cache that the server has. */
export function emptyAnswer(status: number, headers: string[]): Answer {
  return { status, headers: [...headers, 'x-accel-expires', '0', 'content-length', '0'], body: NO_BYTES }
}

export function packRefusal({ config }: Gate, { status, headers, body }: Answer): Answer {
  const parcel: Parcel = [status, headers, body.toString()]
  const sealed = seal(config.secretKey, PURPOSE, JSON.stringify(parcel))
  return emptyAnswer(401, [PARCEL_HEADER, sealed])
}

/** Decides and records nothing. Any node can do it. */
export function unpackRefusal({ config }: Gate, sealed: string): Answer {
  const text = unseal(config.secretKey, PURPOSE, sealed)
  if (text === null) {
    const message = 'X-Wayleave-Refusal is not one that this install wrote.'
    return refusalAnswer(config.portalUrl, { code: 'invalid_request', message })
  }
  const [status, headers, body] = JSON.parse(text) as Parcel
  return { status, headers, body: Buffer.from(body) }
}
