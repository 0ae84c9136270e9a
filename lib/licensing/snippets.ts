import type { Entitlement } from './entitlement'
import { readingsOf } from './path-readings'
import { compilePathRules } from './paths'

// Publishers write the path patterns and labs paste these snippets into shells, so a path is always percent-encoded.

export const KEY_VARIABLE = 'LICENSE_KEY'

/** A path that the terms allow, as near to a real page as their patterns tell. */
export function examplePath(terms: Pick<Entitlement, 'allowed_paths' | 'forbidden_paths'>): string {
  const allows = compilePathRules(terms)
  const candidates = terms.allowed_paths.flatMap((pattern) => [pattern.replace(/\*+$/, ''), pattern]).map(toPath)
  const isAllowed = (path: string): boolean => {
    const readings = readingsOf(path)
    return readings ? allows(readings) : false
  }
  return candidates.find(isAllowed) ?? '/'
}

function toPath(pattern: string): string {
  const path = pattern.replace(/\*+/g, 'example').replace(/^(?!\/)/, '/')
  return path.replace(/%(?![0-9a-f]{2})|[^\w%/.~-]/giu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  )
}

export function portalContentUrl(portalUrl: string, siteSlug: string, path: string): string {
  return `${portalUrl}/licensed-content${path}?site=${siteSlug}`
}

/** Without `secret`, the command reads the key from the environment. */
export function curlSnippet(url: string, secret = `$${KEY_VARIABLE}`): string {
  return `curl -i -H "X-API-Key: ${secret}" '${url}'`
}

export function pythonSnippet(url: string): string {
  return `import os, time, urllib.error, urllib.request

class NoRedirect(urllib.request.HTTPRedirectHandler):
    # A redirect may lead to another host, which must not see the key.
    def redirect_request(self, *args):
        return None

def fetch_page(url):
    request = urllib.request.Request(url, headers={"X-API-Key": os.environ["${KEY_VARIABLE}"]})
    while True:
        try:
            return urllib.request.build_opener(NoRedirect).open(request, timeout=90).read()
        except urllib.error.HTTPError as answer:
            body = answer.read().decode(errors="replace")
            if "Retry-After" not in answer.headers or '"quota_exceeded"' in body:
                raise RuntimeError(f"{answer.code} {body}") from None
            time.sleep(int(answer.headers["Retry-After"]))

print(fetch_page("${url}").decode())`
}

export function nodeSnippet(url: string): string {
  return `// Save as crawl.mjs
import { setTimeout as sleep } from 'node:timers/promises'

async function fetchPage(url) {
  const headers = { 'X-API-Key': process.env.${KEY_VARIABLE} }
  while (true) {
    // A redirect may lead to another host, which must not see the key.
    const answer = await fetch(url, { headers, redirect: 'manual' })
    const body = await answer.text()
    if (answer.ok) return body
    const seconds = Number(answer.headers.get('Retry-After'))
    if (!seconds || body.includes('"quota_exceeded"')) {
      throw new Error(\`\${answer.status} \${body}\`)
    }
    await sleep(seconds * 1000)
  }
}

console.log(await fetchPage('${url}'))`
}
