import { expect, test } from 'vitest'
import { newBillingMarket } from '@/test/billing'
import { createCreditNote } from '../invoices/credit-notes'
import { exportReport } from './export'
import { REPORT_NAMES, REPORTS, type Report } from './reports'
import { revenueByMonth } from './revenue'
import { listReportChoices } from './scope'

test('every report and export is for staff alone, and works on an empty install', async () => {
  const { viewer, anonymous, newLab } = await newBillingMarket()
  const { owner } = await newLab()
  await expect(listReportChoices(owner)).rejects.toMatchObject({ code: 'forbidden' })
  expect(await listReportChoices(viewer)).toEqual({ currencies: ['USD'], months: ['2030-01'] })
  for (const name of REPORT_NAMES) {
    const { read, view }: Report = REPORTS[name]
    for (const [outsider, code] of [
      [owner, 'forbidden'],
      [anonymous, 'unauthenticated'],
    ] as const) {
      await expect(read(outsider, {}), name).rejects.toMatchObject({ code })
      await expect(exportReport(outsider, name), name).rejects.toMatchObject({ code })
    }
    const answer = await read(viewer, {})
    expect(view.parse(answer), name).toEqual(answer)
    const lines = (await (await exportReport(viewer, name)).text()).trimEnd().split('\r\n')
    expect(lines, name).toHaveLength(1 + answer.data.length)
  }
})

test('a range that cannot be reported on names its field', async () => {
  const { viewer } = await newBillingMarket()
  for (const [field, query] of [
    ['from', { from: '2030-13' }],
    ['from', { from: '2030-01', to: '2029-12' }],
    ['from', { from: '2020-01' }],
    ['to', { to: '2030-02' }],
    ['currency', { currency: 'dollars' }],
  ] as const) {
    await expect(revenueByMonth(viewer, query)).rejects.toMatchObject({ fields: { [field]: expect.any(String) } })
  }
  expect((await revenueByMonth(viewer, { from: '2020-02' })).data).toHaveLength(120)
})

test('an export has every row, keeps a name from being a formula, and keeps a negative amount a number', async () => {
  const { system, viewer, billedLab, latestInvoice, crawl } = await newBillingMarket()
  const lab = await billedLab({ name: '=SUM(A1;Α2)', price: { base: '100' } })
  await createCreditNote(system, (await latestInvoice(lab)).id, { amount: '40', reason: 'An outage.' })
  const response = await exportReport(viewer, 'by-plan', { from: '2030-01' })
  expect(response.headers.get('content-disposition')).toContain('revenue-by-plan-USD-2030-01-to-2030-01.csv')
  expect((await response.text()).split('\r\n')).toEqual([
    'key,name,fees,overage,usage,discounts,credit_notes,revenue,currency',
    `${lab.license.plan},"'=SUM(A1;Α2)",100.00,0.00,0.00,0.00,-40.00,60.00,USD`,
    '',
  ])

  for (let page = 0; page < 60; page++) await crawl(lab, 1, { path: `/blog/${page}` })
  const paths = await (await exportReport(viewer, 'by-content')).text()
  expect(paths.match(/,1,1\.00,USD\r\n/g)).toHaveLength(60)
  await expect(exportReport(viewer, 'by-content', { limit: '5' })).rejects.toMatchObject({ code: 'invalid_request' })
})
