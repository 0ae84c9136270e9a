import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { RotatingKeys } from '@/components/keys/rotating-keys'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import type { SearchParams } from '@/components/ui/query'
import { publicKeysUrl } from '@/lib/evidence/links'
import { listContentKeys } from '@/lib/protocols/olp/content-key-rotation'
import { listTokenKeys, tokenKeyView } from '@/lib/protocols/olp/token-keys/keys'
import { KEY_LIFE_DAYS } from '@/lib/protocols/olp/token-keys/signer'
import { TOKEN_KEYS_PATH } from '@/lib/protocols/olp/urls'
import { panelPage } from '../../panel-page'
import { markCompromisedAction, rotateTokenKeyAction } from './actions'
import { ContentKeysCard } from './content-keys-card'

export const metadata: Metadata = { title: 'Token keys' }

export default async function TokenKeysPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { portalUrl } = context.config
  return (
    <>
      <RotatingKeys
        title="Token keys"
        noun="token key"
        description={`They sign the license tokens that crawlers get by RSL. Each is rotated automatically after ${KEY_LIFE_DAYS} days.`}
        statuses={tokenKeyView.shape.status.options}
        searchParams={searchParams}
        load={(query) => listTokenKeys(context, query)}
        canEdit={canEdit}
        rotation={{
          action: rotateTokenKeyAction,
          consequences: [
            'A new key signs from now on, and the private half of the old one is erased.',
            'Tokens that crawlers already hold stay good until they expire.',
          ],
        }}
        compromise={{
          action: markCompromisedAction,
          consequences: [
            'Every token that it signed is refused from the next request. Crawlers must ask for new ones; their secrets stay good.',
          ],
        }}
      />
      <Card title="Where verifiers find them" description="The public halves of the current key and of retiring ones.">
        <DescriptionList>
          <Description term="Token keys alone">
            <CopyText value={portalUrl + TOKEN_KEYS_PATH} label="URL of the token keys" />
          </Description>
          <Description term="With the signing keys">
            <CopyText value={publicKeysUrl(portalUrl)} label="URL of all keys" />
          </Description>
        </DescriptionList>
      </Card>
      <ContentKeysCard sites={await listContentKeys(context)} canEdit={canEdit} />
    </>
  )
}
