import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { SiteModeBadge } from '@/components/admin/site-modes'
import { ButtonLink } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getSiteProtocols } from '@/lib/licensing/protocol-settings'
import { getSite } from '@/lib/licensing/sites'
import { previewTerms } from '@/lib/protocols/terms/preview'
import { panelPage } from '../../../panel-page'
import { ProtocolsForm } from './protocols-form'
import { FreeUsesCard, TermsPreview } from './terms-preview'

export const metadata: Metadata = { title: 'Protocols' }

export default async function ProtocolsPage({ params }: { params: Promise<{ slug: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const site = await orNotFound(getSite(context, (await params).slug))
  const [protocols, terms] = await Promise.all([getSiteProtocols(context, site.slug), previewTerms(context, site.slug)])
  return (
    <>
      <PageHeader
        title="Protocols"
        badge={<SiteModeBadge mode={site.mode} />}
        description="How this site tells crawlers its terms. They are written from your plans and policy, and change with them."
        back={{ href: `/admin/sites/${site.slug}`, label: site.name }}
      />
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]">
        <div className="flex flex-col gap-6">
          <ProtocolsForm slug={site.slug} protocols={protocols} canEdit={canEdit} />
          <FreeUsesCard
            regions={terms.free_uses}
            actions={<ButtonLink href={`/admin/crawlers?site=${site.slug}`}>Crawlers</ButtonLink>}
          />
        </div>
        <TermsPreview terms={terms} />
      </div>
    </>
  )
}
