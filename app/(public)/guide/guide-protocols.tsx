import type { ReactNode } from 'react'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import type { OfferedSite } from '@/lib/licensing/offered-sites'
import { KEY_VARIABLE } from '@/lib/licensing/snippets'
import { GuideSection } from './guide-section'

interface GuideProtocolsProps {
  portalUrl: string
  site: OfferedSite | undefined
  pageUrl: string
}

export function GuideProtocols({ portalUrl, site, pageUrl }: GuideProtocolsProps): ReactNode {
  const curlWith = (header: string): string => `curl -i -H "X-API-Key: $${KEY_VARIABLE}" -H '${header}' '${pageUrl}'`
  return (
    <>
      <GuideSection id="protocols">
        <p>
          A crawler that speaks a public standard needs no key. Whichever way it comes, it has the same limits, ledger
          and invoice. Set either up on your license’s page.
        </p>
        <DescriptionList>
          <Description term="RSL">
            Make a client. The site’s license file names the server that trades its credentials for a token, which you
            send as <Code>Authorization: License</Code>.
            {site && (
              <div className="mt-1">
                <CopyText value={`${site.url}/license.xml`} label="address of the license file" />
              </div>
            )}
          </Description>
          <Description term="Web Bot Auth">
            Bind your key directory, or one public key, and prove that it is yours. From then on your signed requests
            count as your license’s.
          </Description>
        </DescriptionList>
      </GuideSection>
      <GuideSection id="agents">
        <p>
          An assistant reads on its user’s license, with their consent. Ask for the scope <Code>read</Code> by OAuth: in
          a browser with PKCE, or by the device flow if you have none. Send the access token as{' '}
          <Code>Authorization: Bearer</Code>, wherever a key would work.
        </p>
        <DescriptionList>
          <Description term="Start here">
            <CopyText
              value={`${portalUrl}/.well-known/oauth-authorization-server`}
              label="address of the OAuth metadata"
            />
            <p className="mt-1">If it names no way to register, ask the publisher for a client id.</p>
          </Description>
          <Description term="Other scopes">
            <Code>subscribe</Code> opens checkouts, <Code>manage</Code> lists and cancels licenses, and{' '}
            <Code>profile</Code> and <Code>email</Code> say who the user is.
          </Description>
          <Description term="Refreshing">
            Each refresh token works once. Using one again ends the link, so store the new one first.
          </Description>
        </DescriptionList>
      </GuideSection>
      <GuideSection id="price">
        <p>
          On a plan with a price per request, you never pay more than <Code>crawler-max-price</Code> says. A dearer page
          is a 402 that names its price in <Code>crawler-price</Code>, and a page that you paid for says how much in{' '}
          <Code>crawler-charged</Code>. If you sign your requests, the signature must cover the price.
        </p>
        <CodeBlock code={curlWith('crawler-max-price: USD 0.02')} label="curl with a highest price" />
      </GuideSection>
      <GuideSection id="markdown">
        <p>
          Ask for Markdown, and get the article without the page around it, with its title, author and date in front
          matter. <Code>x-markdown-tokens</Code> estimates its length.
        </p>
        <CodeBlock code={curlWith('Accept: text/markdown')} label="curl for Markdown" />
      </GuideSection>
    </>
  )
}
