import type { NewSignIn } from '@/lib/identity/sign-ins'

/** The harness's stand-in for next-auth's cookie: the sign-in's secret, unsealed. */
export const SIGN_IN_COOKIE = 'test-sign-in'

let serial = 0

/** An address that no throttle has counted yet. */
export const newAddress = () => `2001:db8:a:${(++serial).toString(16)}::1`

export interface Answer {
  decision?: 'allow' | 'decline'
  customer_id?: string
  seal?: string
}

/** A cookie jar that does on the consent and device pages what a person would. It never leaves the portal. */
export function newBrowser(portalUrl: string, signIn?: NewSignIn) {
  const cookies = new Map<string, string>(signIn && [[SIGN_IN_COOKIE, signIn.secret]])
  const address = newAddress()

  /** One request, with no redirect followed. */
  async function send(target: string | URL, init: RequestInit = {}) {
    const url = new URL(target, portalUrl)
    if (url.origin !== portalUrl) throw new Error(`${url.href} is not on the portal.`)
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ')
    const headers = { cookie, accept: 'text/html', 'x-forwarded-for': address, ...(init.headers as object) }
    const response = await fetch(url, { ...init, headers, redirect: 'manual' })
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!
      cookies.set(name!, value!)
    }
    return response
  }

  /** Where a request is redirected to. */
  async function step(target: string | URL, init?: RequestInit): Promise<URL> {
    const response = await send(target, init)
    const [location, body] = [response.headers.get('location'), await response.text()]
    if (!location) throw new Error(`No redirect from ${String(target)}: ${response.status} ${body}`)
    return new URL(location, portalUrl)
  }

  /** What the page would show, as JSON. */
  const view = async (page: string | URL) => (await send(page)).json()

  async function submit(page: URL, fields: object): Promise<URL> {
    const { seal = '' } = await view(page)
    const body = new URLSearchParams({ decision: 'allow', seal, ...Object.fromEntries(page.searchParams), ...fields })
    return step(`${page.pathname}/decision`, { method: 'POST', body, headers: { origin: portalUrl } })
  }

  /** Answers on a consent page. Gives where that leads: the resume URL, a checkout, or the page again. */
  const decide = (consentPage: URL, answer: Answer = {}) => submit(consentPage, answer)

  return {
    cookies,
    send,
    step,
    view,
    decide,
    signInAs: ({ secret }: NewSignIn) => void cookies.set(SIGN_IN_COOKIE, secret),
    /** From an authorization URL to the URL at the client, or to the first other page on the way. */
    async authorize(url: string | URL, answer: Answer = {}): Promise<URL> {
      const page = await step(url)
      if (!page.href.startsWith(`${portalUrl}/connect/`)) return page
      const onward = await decide(page, answer)
      return onward.pathname.startsWith('/oauth/authorize/') ? step(onward) : onward
    },
    answerDevice: (userCode: string, answer: Answer = {}) =>
      submit(new URL(`/device?${new URLSearchParams({ user_code: userCode }).toString()}`, portalUrl), answer),
  }
}

export type Browser = ReturnType<typeof newBrowser>
