import * as oauth from 'oauth4webapi'
import robotsParser from 'robots-parser'

/** What an RSL crawler does that knows only a site's URL and its own client credentials. */
export async function tokenFromSiteUrl(
  siteUrl: string,
  path: string,
  { client_id, client_secret }: { client_id: string; client_secret: string },
): Promise<string> {
  const robots = await (await fetch(`${siteUrl}/robots.txt`)).text()
  const licenseFile = await (await fetch(/^License: (\S+)/m.exec(robots)![1]!)).text()

  // An RSL `url` matches as a rule of robots.txt does, and the narrowest counts.
  const covers = (url: string) =>
    robotsParser(`${siteUrl}/robots.txt`, `User-agent: *\nDisallow: ${url}`).isDisallowed(siteUrl + path)
  const [, resource = '', server = '', license = ''] = [
    ...licenseFile.matchAll(/<content url="([^"]+)" server="([^"]+)"[^>]*>\s*(<license>.+?<\/license>)/gs),
  ]
    .filter(([, url]) => covers(url!))
    .toSorted((one, other) => other[1]!.length - one[1]!.length)[0]!

  const issuer = { issuer: server, token_endpoint: `${server}/token` }
  const response = await oauth.clientCredentialsGrantRequest(
    issuer,
    { client_id },
    oauth.ClientSecretBasic(client_secret),
    { license, resource },
    { [oauth.allowInsecureRequests]: true },
  )
  const recognizedTokenTypes = { license: () => {} }
  return (await oauth.processClientCredentialsResponse(issuer, { client_id }, response, { recognizedTokenTypes }))
    .access_token
}
