import '@fontsource-variable/inter/index.css'
import '@fontsource-variable/newsreader/opsz.css'
import './globals.css'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { loadBrand } from '@/components/shell/load-brand'
import { loadTheme } from '@/components/shell/load-theme'
import { Announcements } from '@/components/ui/announcements'
import { currentRequestId } from '@/lib/platform/request-scope'

export const dynamic = 'force-dynamic'

export async function generateMetadata(): Promise<Metadata> {
  const { name } = await loadBrand()
  // For the error page. Unlike the layout, the head comes afresh with each page that a link leads to.
  const other = { 'request-id': currentRequestId() ?? '' }
  return { title: { default: name, template: `%s · ${name}` }, other }
}

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  return (
    <html lang="en" data-theme={await loadTheme()}>
      <body>
        <noscript>
          <p className="bg-warning-soft p-3 text-center text-warning">The forms on this site need JavaScript.</p>
        </noscript>
        {children}
        <Announcements />
      </body>
    </html>
  )
}
