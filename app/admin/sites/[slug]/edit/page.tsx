import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getSite } from '@/lib/licensing/sites'
import { editorPage } from '../../../panel-page'
import { SiteForm } from '../../site-form'

export const metadata: Metadata = { title: 'Edit site' }

export default async function EditSitePage({ params }: { params: Promise<{ slug: string }> }): Promise<ReactNode> {
  const { slug } = await params
  const href = `/admin/sites/${slug}`
  const site = await orNotFound(getSite(await editorPage(href), slug))
  return (
    <>
      <PageHeader
        title={`Edit ${site.name}`}
        description="Changes reach the gate as you save."
        back={{ href, label: site.name }}
      />
      <SiteForm site={site} />
    </>
  )
}
