import { withNext } from '@/lib/identity/next-path'
import { errorResponse } from '@/lib/platform/error-response'
import { isWayleaveError } from '@/lib/platform/errors'
import { decideAuthorization } from './authorization'
import { readBrowserSecret } from './browser'
import type { Decision, Visitor } from './consent'
import { decideDevice } from './device'
import { readBody } from './parameters'
import { consentPath, devicePath, PATHS } from './paths'

// These are not server actions. Next fetches a server action's redirect itself, and would use up the authorization.

/** POST /connect/{id}/decision */
export function answerConsentForm(visitor: Visitor, request: Request, id: string): Promise<Response> {
  const browser = readBrowserSecret(visitor.config, request.headers.get('cookie'))
  return answerForm(visitor, request, (form) => ({
    pagePath: consentPath(encodeURIComponent(id)),
    decide: () => decideAuthorization(visitor, id, browser, readDecision(form)),
  }))
}

/** POST /device/decision */
export function answerDeviceForm(visitor: Visitor, request: Request): Promise<Response> {
  return answerForm(visitor, request, (form) => {
    const userCode = (form.get('user_code') ?? '').slice(0, 100)
    const decision = readDecision(form)
    return {
      pagePath: devicePath(userCode),
      async decide() {
        await decideDevice(visitor, userCode, decision)
        return `${PATHS.devicePage}/${decision.isAllowed ? 'linked' : 'declined'}`
      },
    }
  })
}

interface Step {
  /** The page that the form is on, which explains a refusal. */
  pagePath: string
  decide: () => Promise<string>
}

async function answerForm(
  visitor: Visitor,
  request: Request,
  read: (form: URLSearchParams) => Step,
): Promise<Response> {
  try {
    const { pagePath, decide } = read(new URLSearchParams((await readBody(request.body ?? [])).toString()))
    const path = await decide().catch((error: unknown) => {
      if (!isWayleaveError(error)) throw error
      if (error.code === 'unauthenticated' && visitor.caller.kind !== 'user') return withNext('/sign-in', pagePath)
      return `${pagePath}${pagePath.includes('?') ? '&' : '?'}refused=${error.code}`
    })
    const headers = { 'cache-control': 'no-store' }
    // The page's script goes on by itself.
    if (request.headers.get('accept') === 'application/json') return Response.json({ location: path }, { headers })
    return new Response(null, { status: 303, headers: { ...headers, location: path } })
  } catch (error) {
    return errorResponse(visitor, error)
  }
}

function readDecision(form: URLSearchParams): Decision {
  const customerId = form.get('customer_id') ?? undefined
  return { isAllowed: form.get('decision') === 'allow', seal: form.get('seal') ?? '', customerId }
}
