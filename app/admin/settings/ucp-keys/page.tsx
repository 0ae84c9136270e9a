import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { RotatingKeys } from '@/components/keys/rotating-keys'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import type { SearchParams } from '@/components/ui/query'
import { listProfileKeys, profileKeyView } from '@/lib/commerce/keys/keys'
import { AFTERLIFE_DAYS } from '@/lib/commerce/keys/succession'
import { PROFILE_PATH } from '@/lib/protocols/ucp/wire/names'
import { panelPage } from '../../panel-page'
import { markCompromisedAction, rotateUcpKeyAction } from './actions'

export const metadata: Metadata = { title: 'UCP keys' }

export default async function UcpKeysPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <RotatingKeys
        title="UCP keys"
        noun="UCP key"
        description="They sign the orders that are sent to agents’ platforms. UCP suggests a new one about every 90 days."
        statuses={profileKeyView.shape.status.options}
        searchParams={searchParams}
        load={(query) => listProfileKeys(context, query)}
        canEdit={canEdit}
        rotation={{
          action: rotateUcpKeyAction,
          consequences: [
            'A new key is published now, and signs from an hour on, when platforms have seen it.',
            `The old key stays published for ${AFTERLIFE_DAYS} days after that, and its private half is erased.`,
          ],
        }}
        compromise={{
          action: markCompromisedAction,
          consequences: [
            'It leaves your profile for good. A platform trusts it until it next fetches the profile.',
            'An order that a platform refuses meanwhile is sent again.',
          ],
        }}
      />
      <Card title="Where platforms find them" description="The public halves of upcoming, current and retiring keys.">
        <DescriptionList>
          <Description term="Your UCP profile">
            <CopyText value={context.config.portalUrl + PROFILE_PATH} label="URL of the profile" />
          </Description>
        </DescriptionList>
      </Card>
    </>
  )
}
