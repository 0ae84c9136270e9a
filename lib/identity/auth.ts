import { cookies } from 'next/headers'
import { after, type NextRequest } from 'next/server'
import NextAuth, { customFetch, type NextAuthConfig, type NextAuthResult } from 'next-auth'
import { decode } from 'next-auth/jwt'
import Credentials from 'next-auth/providers/credentials'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Context, Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { deriveKey } from '@/lib/platform/secrets'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { portalCookie } from './cookies'
import type { PendingMail } from './link-mail'
import { ownPath, pathAfter } from './next-path'
import { signInWithOidc } from './oidc-sign-in'
import { type NewSignIn, SIGN_IN_LIFE_MS } from './sign-ins'

// The only module that knows next-auth. It seals a sign-in's secret into a cookie, and speaks OIDC.
// The domain functions decide who gets a sign-in, and no route of next-auth's but the OIDC callback is served.

const SIGN_IN_COOKIE = 'session'
const NEXT_COOKIE = 'next'

/** Why single sign-on failed, as the sign-in page gets it in `?error=`. */
export type OidcFailure = 'failed' | 'no_email' | 'unverified' | 'throttled'

export async function readSignInCookie({ config }: Services): Promise<string | null> {
  const { name } = portalCookie(config, SIGN_IN_COOKIE)
  const token = (await cookies()).get(name)?.value
  const claims = await decode({ token, secret: cookieKey(config), salt: name }).catch(() => null)
  return typeof claims?.secret === 'string' ? claims.secret : null
}

export async function writeSignInCookie(services: Services, { secret, userId }: NewSignIn): Promise<void> {
  const { signIn } = createAuth(services, {
    providers: [Credentials({ authorize: () => ({ id: userId }) })],
    callbacks: { jwt: () => ({ secret }) },
  })
  await signIn('credentials', { redirect: false, redirectTo: '/' })
}

export async function clearSignInCookie(services: Services): Promise<void> {
  await createAuth(services, { providers: [] }).signOut({ redirect: false, redirectTo: '/' })
}

/** Sets the cookies for PKCE, state and nonce. Gives the URL to send the browser to. */
export async function beginOidc(context: Context, next: unknown): Promise<string> {
  try {
    await countAttempt(context, ['oidc_by_address', networkOf(context.caller)])
    const { signIn } = createAuth(context, { providers: oidcProviders(context) })
    const url = String(await signIn('oidc', { redirect: false, redirectTo: ownPath(next) ?? '/' }))
    // next-auth reports a provider that cannot be reached by pointing back at the portal.
    return url.startsWith(`${context.config.portalUrl}/`) ? failurePath('failed', next) : url
  } catch (error) {
    return failurePath(failureOf(context, error), next)
  }
}

/** Answers the provider's redirect. */
export async function finishOidc(context: Context, request: NextRequest): Promise<Response> {
  const { portalUrl } = context.config
  const headers = new Headers({ 'cache-control': 'no-store' })
  const wanted = request.cookies.get(portalCookie(context.config, NEXT_COOKIE).name)?.value.slice(portalUrl.length)
  const next = wanted === '/' ? undefined : ownPath(wanted)
  let outcome: Promise<NewSignIn & PendingMail> | undefined
  let path: string
  try {
    await countAttempt(context, ['oidc_by_address', networkOf(context.caller)])
    const { handlers } = createAuth(context, {
      providers: oidcProviders(context),
      callbacks: {
        async jwt({ profile }) {
          outcome = signInWithOidc(context, profile)
          return { secret: (await outcome).secret }
        },
      },
    })
    const answer = await handlers.GET(request)
    for (const cookie of answer.headers.getSetCookie()) headers.append('set-cookie', cookie)
    const signIn = await outcome
    if (signIn) after(signIn.delivery)
    path = signIn ? pathAfter(signIn, next) : failurePath('failed', next)
  } catch (error) {
    path = failurePath(failureOf(context, error), next)
  }
  headers.set('location', portalUrl + path)
  return new Response(null, { status: 303, headers })
}

function createAuth(
  { config, log }: Services,
  { providers, callbacks }: Pick<NextAuthConfig, 'providers' | 'callbacks'>,
): NextAuthResult {
  // next-auth takes its own address from nowhere else, short of trusting the Host header.
  process.env.AUTH_URL = config.portalUrl
  return NextAuth({
    providers,
    secret: cookieKey(config),
    basePath: '/api/auth',
    trustHost: true,
    session: { strategy: 'jwt', maxAge: SIGN_IN_LIFE_MS / SECOND_MS },
    cookies: {
      sessionToken: portalCookie(config, SIGN_IN_COOKIE),
      callbackUrl: portalCookie(config, NEXT_COOKIE),
      csrfToken: portalCookie(config, 'csrf'),
      pkceCodeVerifier: portalCookie(config, 'pkce'),
      state: portalCookie(config, 'state'),
      nonce: portalCookie(config, 'nonce'),
    },
    callbacks: {
      ...callbacks,
      redirect: ({ url }) =>
        config.portalUrl +
        (ownPath(url.startsWith(config.portalUrl) ? url.slice(config.portalUrl.length) : url) ?? '/'),
    },
    logger: {
      error: (error) => log.warn({ reason: reasonOf(error) }, 'a sign-in failed'),
      warn: (code) => log.debug({ code }, 'next-auth warns'),
    },
  })
}

function oidcProviders({ config, outbound }: Services): NextAuthConfig['providers'] {
  if (!config.oidc) return []
  return [
    {
      ...config.oidc,
      id: 'oidc',
      type: 'oidc',
      checks: ['pkce', 'state', 'nonce'],
      // Many providers give the address only at their userinfo endpoint. The ID token is checked either way.
      idToken: false,
      // Next rewrites 127.0.0.1 to localhost in a request's URL. This keeps the redirect URI the same in both legs.
      redirectProxyUrl: `${config.portalUrl}/api/auth`,
      [customFetch]: outbound.fetcher({ chosenBy: 'operator' }),
    },
  ]
}

function cookieKey(config: Config): string {
  return deriveKey(config.secretKey, 'sign-in cookie').toString('hex')
}

function failurePath(failure: OidcFailure, next: unknown): string {
  const path = ownPath(next)
  return `/sign-in?${new URLSearchParams({ error: failure, ...(path && { next: path }) }).toString()}`
}

function failureOf({ log }: Services, error: unknown): OidcFailure {
  if (!isWayleaveError(error)) log.warn({ reason: reasonOf(error) }, 'single sign-on failed')
  else if (error.code === 'rate_limited') return 'throttled'
  else if (error.code === 'conflict') return 'unverified'
  else if (error.code === 'invalid_request') return 'no_email'
  return 'failed'
}

/** Messages only: the errors' other properties can hold codes and tokens. */
function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown'
  const { cause } = error
  const inner = cause instanceof Object && 'err' in cause ? cause.err : cause
  return inner instanceof Error ? `${error.name}: ${reasonOf(inner)}` : error.message
}
