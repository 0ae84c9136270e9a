import { useShop } from './commerce/install'
import { MAIN_SALES, testSales } from './commerce/story'

testSales(useShop(), MAIN_SALES)
