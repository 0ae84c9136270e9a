import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  type ProtectedHeaderParameters,
} from 'jose'
import { HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { line } from '@/lib/platform/fields'
import type { IdentityProvider } from '@/lib/platform/generated/client'
import { hashSecret } from '@/lib/platform/secrets'
import { keysOf } from './provider-keys'
import { isOwnIssuer, loadIdentityProviders } from './providers'
import { ChainingRefusal } from './refusal'

const MAX_ASSERTION_LENGTH = 16 * 1024
const MAX_LIFETIME_SECONDS = 60
const CLOCK_TOLERANCE_SECONDS = 5
/** Far past its expiry, so that a node whose clock is behind still finds it spent. */
const SPENT_KEPT_MS = HOUR_MS
const ALGORITHMS = 'RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA Ed25519'.split(' ')
/** This type of grant names the one client that may present it. */
const CLIENT_BOUND_TYPE = 'oauth-id-jag+jwt'
/** Any other is a token that the provider signed for another purpose, such as an access or logout token. */
const GRANT_TYPES = ['jwt', 'authorization-grant+jwt', CLIENT_BOUND_TYPE]
const subjectField = line(255)

export interface VouchedIdentity {
  provider: IdentityProvider
  subject: string
  claims: JWTPayload
}

/** Checks a JWT authorization grant (RFC 7523, as UCP narrows it) and uses it up. */
export async function spendAssertion(
  services: Services,
  clientId: string,
  assertion: string,
): Promise<VouchedIdentity> {
  const { header, issuer } = peek(assertion)
  const provider = (await loadIdentityProviders(services.db)).find((listed) => listed.issuer === issuer)
  if (!provider || isOwnIssuer(services, provider.issuer)) {
    throw new ChainingRefusal("The assertion's iss is not an identity provider that the publisher lists.")
  }
  if (!ALGORITHMS.includes(header.alg ?? '')) {
    throw new ChainingRefusal(`The assertion must be signed with one of ${ALGORITHMS.join(', ')}.`)
  }
  const keys = await keysOf(services, provider.issuer, header.kid)
  if (keys.problem !== undefined) {
    services.log.warn({ issuer, problem: keys.problem }, "could not get an identity provider's keys")
    throw new ChainingRefusal("The identity provider's keys could not be fetched. Try again later.")
  }
  const claims = await verify(assertion, keys.keySet, new Date(services.now()))
  checkPurpose(services, clientId, header, claims)
  checkLifetime(claims, services.now() / SECOND_MS)

  const { sub, jti } = claims
  if (sub === undefined || subjectField.safeParse(sub).data !== sub) {
    throw new ChainingRefusal('The assertion needs a sub: one line of at most 255 characters.')
  }
  if (typeof jti !== 'string' || jti === '') throw new ChainingRefusal('The assertion needs a jti.')
  const missing = provider.requiredClaims.filter((name) => !Object.hasOwn(claims, name) || isBlank(claims[name]))
  if (missing.length > 0) throw new ChainingRefusal(`The assertion lacks a required claim: ${missing.join(', ')}.`)

  const data = { key: hashSecret(`${provider.issuer} ${jti}`), keepUntil: new Date(services.now() + SPENT_KEPT_MS) }
  const { count } = await services.db.spentAssertion.createMany({ data, skipDuplicates: true })
  if (count === 0) throw new ChainingRefusal('This assertion has been used. Get a new one for each token.')
  return { provider, subject: sub, claims }
}

/** Only to find the keys. Nothing here has been checked. */
function peek(assertion: string): { header: ProtectedHeaderParameters; issuer: unknown } {
  if (assertion.length > MAX_ASSERTION_LENGTH) {
    throw new ChainingRefusal(`An assertion can be at most ${MAX_ASSERTION_LENGTH} characters.`)
  }
  try {
    return { header: decodeProtectedHeader(assertion), issuer: decodeJwt(assertion).iss }
  } catch {
    throw new ChainingRefusal('The assertion is not a signed JWT.')
  }
}

async function verify(assertion: string, keySet: JSONWebKeySet, currentDate: Date): Promise<JWTPayload> {
  const options = { algorithms: ALGORITHMS, clockTolerance: CLOCK_TOLERANCE_SECONDS, currentDate }
  // Key by key, since an assertion need not name its own. The library's errors hold the claims, so none is passed on.
  for (const key of keySet.keys) {
    try {
      return (await jwtVerify(assertion, createLocalJWKSet({ keys: [key] }), options)).payload
    } catch (error) {
      if (error instanceof errors.JWTExpired) throw new ChainingRefusal('The assertion has expired.')
      if (error instanceof errors.JWTClaimValidationFailed) {
        throw new ChainingRefusal(`The assertion's ${error.claim} is not a time that allows its use now.`)
      }
    }
  }
  throw new ChainingRefusal("The assertion is not signed with any of the identity provider's keys.")
}

function checkPurpose(
  { config }: Services,
  clientId: string,
  header: ProtectedHeaderParameters,
  claims: JWTPayload,
): void {
  const written: unknown = header.typ ?? 'jwt'
  const type = typeof written === 'string' ? written.toLowerCase().replace(/^application\//, '') : ''
  if (!GRANT_TYPES.includes(type))
    throw new ChainingRefusal("The assertion's typ is not that of an authorization grant.")
  if (claims.aud !== config.portalUrl) {
    throw new ChainingRefusal(`The assertion's aud must be the one string ${config.portalUrl}.`)
  }
  if (type === CLIENT_BOUND_TYPE && claims.client_id !== clientId) {
    throw new ChainingRefusal('The assertion was issued to another client.')
  }
  if (claims.cnf !== undefined) throw new ChainingRefusal('An assertion that is bound to a key (cnf) is not accepted.')
}

function checkLifetime({ exp, iat }: JWTPayload, nowSeconds: number): void {
  if (exp === undefined) throw new ChainingRefusal('The assertion needs an exp.')
  const latestStart = nowSeconds + CLOCK_TOLERANCE_SECONDS
  if (iat !== undefined && iat > latestStart) throw new ChainingRefusal("The assertion's iat is in the future.")
  if (exp - (iat ?? latestStart) > MAX_LIFETIME_SECONDS) {
    throw new ChainingRefusal(`An assertion may last at most ${MAX_LIFETIME_SECONDS} seconds.`)
  }
}

/** False counts, so that requiring `email_verified` means what an admin would take it to. */
function isBlank(value: unknown): boolean {
  return value === null || value === '' || value === false || value === 'false'
}
