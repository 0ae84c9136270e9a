import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { panelPage } from '../panel-page'
import { TraceForm } from './trace-form'

export const metadata: Metadata = { title: 'Watermarks' }

export default async function WatermarksPage(): Promise<ReactNode> {
  await panelPage()
  return (
    <>
      <PageHeader
        title="Watermarks"
        description={
          <>
            A{' '}
            <Link href="/admin/plans" className="link">
              plan
            </Link>{' '}
            can put an invisible mark in the Markdown and text that each license gets. Paste text that you found
            elsewhere to see whose copy it was.
          </>
        }
      />
      <Card title="Whose was this text?">
        <TraceForm />
      </Card>
      <Card title="What a mark can and cannot show">
        <ul className="flex max-w-3xl list-disc flex-col gap-1.5 pl-5 leading-relaxed">
          <li>A mark survives copy and paste, rewrapping and Unicode normalisation. HTML pages carry none.</li>
          <li>It is easily stripped, and it does not survive retyping, translation or a model’s paraphrase.</li>
          <li>
            No lab can work out another’s mark, but anyone who has seen marked text can copy the mark into other text.
          </li>
          <li>
            A match shows whose copy the marks came from. It does not show who published it, or that terms were broken.
          </li>
        </ul>
      </Card>
    </>
  )
}
